// HTTP load from wrk. The server has one core and wrk another, and the sides take turns, so that drift hits all alike.
import { launch } from '../support/command.js'
import { until } from '../support/until.js'

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5)
const SECONDS = 2

/** Starts a Node program on core 0, and waits for the address that it prints. */
export async function startPinned(args, options) {
  const { child, output, exited } = launch('taskset', ['-c', '0', process.execPath, ...args], options)
  const url = await until(() => {
    if (child.exitCode !== null) throw new Error(`The server ended: ${output.stderr}`)
    return /http:\/\/\S+/.exec(output.stdout)?.[0]
  })
  const stop = () => {
    child.kill('SIGKILL')
    return exited
  }
  return { url, pid: child.pid, stop }
}

/** Requests a second. A run with any failed request is an error. */
export async function rate(url, headers = {}) {
  const fields = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`])
  const { stdout, stderr } = await launch('taskset', ['-c', '1', 'wrk', '-t1', '-c50', `-d${SECONDS}s`, ...fields, url])
    .exited
  const measured = /Requests\/sec:\s*([\d.]+)/.exec(stdout)?.[1]
  if (!measured) throw new Error(`The benchmarks need wrk, taskset and two cores: ${stderr}`)
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests to ${url} failed:\n${stdout}`)
  return Number(measured)
}

/** Runs each side once to warm it, then in turn for some rounds. Gives each side's samples under its name. */
export async function interleaved(sides, rounds = ROUNDS) {
  const entries = Object.entries(sides)
  const samples = Object.fromEntries(entries.map(([name]) => [name, []]))
  for (const [, measure] of entries) await measure()
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of round % 2 ? entries.toReversed() : entries) samples[name].push(await measure())
  }
  return samples
}

export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1]

/** The median, with half the distance from the least to the greatest sample. */
export function figure(samples, unit) {
  const spread = (Math.max(...samples) - Math.min(...samples)) / 2 / median(samples)
  return `${Math.round(median(samples)).toLocaleString('en')}${unit} ±${Math.round(spread * 100)}%`
}

/** A row that holds our rate against a peer's. */
export function rateRow(work, ours, peerName, peer, least) {
  const ratio = median(ours) / median(peer)
  return {
    work,
    ours: figure(ours, '/s'),
    peer: `${peerName} ${figure(peer, '/s')}`,
    ratio: `${ratio.toFixed(2)}×`,
    target: `at least ${least}×`,
    reached: ratio >= least,
  }
}
