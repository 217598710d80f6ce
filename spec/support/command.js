import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { temporaryFolder } from './folder.js'
import { until } from './until.js'

export const TURNOUT = fileURLToPath(new URL('../../dist/bin/turnout.js', import.meta.url))

/** A child is no subtest of the process that starts it. */
const ENVIRONMENT = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^TAP/.test(name)))

/** Starts a program. `output` grows as it prints, and `exited` gives `{ code, signal, stdout, stderr }`. */
export function launch(command, args, { cwd, env, input } = {}) {
  const child = spawn(command, args, { cwd, env: { ...ENVIRONMENT, ...env } })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text))
  child.stdin.on('error', () => {}).end(input)
  const exited = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }))
  return { child, output, exited }
}

/** Runs the built command to its end, in an empty folder unless `cwd` is given. */
export function turnout(args, { cwd = temporaryFolder(), ...options } = {}) {
  return launch(process.execPath, [TURNOUT, ...args], { cwd, ...options }).exited
}

/** Runs a Node program until the test ends, and waits until it has printed an address, which is its `url`. */
export async function startProgram(t, args, { launcher = [], ...options } = {}) {
  const [command, ...rest] = [...launcher, process.execPath, ...args]
  const program = launch(command, rest, options)
  const stop = (signal = 'SIGTERM') => {
    program.child.kill(signal)
    return program.exited
  }
  t.teardown(() => stop('SIGKILL'))
  const url = await until(() => {
    if (program.child.exitCode !== null) throw new Error(`The program ended: ${program.output.stderr}`)
    return /https?:\/\/\S+/.exec(program.output.stdout)?.[0]
  })
  return { ...program, url, stop }
}

/** Runs the built server as a process of its own. */
export function startCommand(t, args = [], { cwd = temporaryFolder(), ...options } = {}) {
  return startProgram(t, [TURNOUT, ...args], { cwd, ...options })
}

/** Writes settings to a new configuration file, and gives its path for `-c`. */
export function configFile(settings) {
  const file = join(temporaryFolder(), 'conf.json')
  writeFileSync(file, JSON.stringify(settings))
  return file
}
