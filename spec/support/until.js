import { setTimeout as pause } from 'node:timers/promises'

/** Waits for `condition` to give something truthy, and gives that. */
export async function until(condition, what = String(condition)) {
  const deadline = Date.now() + 30_000
  for (;;) {
    const result = await condition()
    if (result) return result
    if (Date.now() > deadline) throw new Error(`Gave up waiting for: ${what}`)
    await pause(10)
  }
}
