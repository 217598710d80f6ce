import { launch } from '../support/command.js'

/** Runs a command to its end, and gives its output. A failure is an error that shows the output. */
export async function run(command, args, cwd) {
  const { code, stdout, stderr } = await launch(command, args, { cwd }).exited
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`)
  return { stdout, stderr }
}
