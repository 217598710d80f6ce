import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { setTimeout as pause } from 'node:timers/promises'
import { sendTo } from '../support/adapters.js'
import { launch, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { TURNOUT } from './federation/stage.js'
import { figure, interleaved, median } from './load.js'

const ROUNDS = 5
const IDLE = 1500

/** Starts `turnout` in a folder with no configuration. Its first answer is the profile of the actor that it makes. */
async function start(cwd, port, memory) {
  const began = performance.now()
  const { child, exited } = launch(process.execPath, [TURNOUT], { cwd, env: { TURNOUT_HTTP__PORT: port } })
  try {
    await Promise.race([once(child.stdout, 'data'), exited.then(({ stderr }) => assert.fail(stderr))])
    const { text } = await sendTo(`http://localhost:${port}/`, { path: '/actors/me' })
    const time = performance.now() - began
    assert.equal(JSON.parse(text).preferredUsername, 'me')
    if (!memory) return time
    await pause(IDLE)
    memory.push(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024)
    return time
  } finally {
    child.kill()
    await exited.catch(() => {})
  }
}

async function help() {
  const began = performance.now()
  assert.match((await turnout(['--help'])).stdout, /^Usage: turnout/)
  return performance.now() - began
}

function row(work, samples, most, unit) {
  return { work, ours: figure(samples, unit), target: `under ${most}${unit}`, reached: median(samples) < most }
}

export default async function startBenchmark() {
  const [port, used, memory] = [await freePort(), temporaryFolder(), []]
  const sides = { first: () => start(temporaryFolder(), port), later: () => start(used, port, memory), help }
  const times = await interleaved(sides, ROUNDS)
  return [
    row('Start to first answer', times.later, 1000, ' ms'),
    row('The same at a first start, which makes a database and a key', times.first, 1000, ' ms'),
    row('Idle memory', memory, 120, ' MiB'),
    row('`turnout --help`', times.help, 200, ' ms'),
  ]
}
