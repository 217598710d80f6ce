// What the federation's benchmarks stand on: servers on core 0, and this process, which makes the load, on core 1.
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { configFile } from '../../support/command.js'
import { keyPair } from '../../support/remote-peer.js'
import { serverSettings } from '../../support/server.js'
import { startPinned } from '../load.js'

export const TURNOUT = fileURLToPath(new URL('../../../dist/bin/turnout.js', import.meta.url))

const taskset = (...args) => execFileSync('taskset', ['-acp', ...args, String(process.pid)], { encoding: 'utf8' })

/** Runs `measure` with what spec/support takes for a test, and ends all that it started. */
export async function staged(measure) {
  const cores = /: (\S+)/.exec(taskset())[1]
  const endings = []
  taskset('1')
  try {
    return await measure({ teardown: (end) => endings.push(end) })
  } finally {
    for (const end of endings.reverse()) await end()
    taskset(cores)
  }
}

export async function startServer(stage, args) {
  const server = await startPinned(args)
  stage.teardown(server.stop)
  return server
}

/** The `turnout` command, serving. Its `services` are opened here on the same store, as a command's would be. */
export async function startTurnout(stage) {
  const settings = await serverSettings()
  const services = await openServices(resolveConfig(settings))
  stage.teardown(() => services.close())
  const config = configFile(settings)
  return { ...(await startServer(stage, [TURNOUT, '-c', config])), services, config }
}

/** A Fedify server whose actor signs with the key that spec/support gives ours. */
export function startFedify(stage) {
  const key = JSON.stringify(keyPair().privateKey.export({ format: 'jwk' }))
  return startServer(stage, [fileURLToPath(new URL('fedify.js', import.meta.url)), key])
}

/** How many times a second `work` did something that it did `count` times. */
export async function rateOf(count, work) {
  const start = performance.now()
  await work()
  return (count * 1000) / (performance.now() - start)
}
