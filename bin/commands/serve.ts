import type { Command } from 'commander'
import { print } from '../output.js'
import { preload } from '../preload.js'
import { closeAndExit, stopSignal } from '../signals.js'
import { configFileOf, configOf } from './context.js'

export function addServeCommands(program: Command): void {
  program
    .command('serve')
    .description('run the server (also what `turnout` alone does)')
    .action((_options, command: Command) => serve(command))
  program
    .option('--init-conf', 'write a commented configuration file, and exit')
    .argument('[command...]')
    .usage('[options] [command]')
    .helpCommand(true)
    .action(([unknown]: string[], options: { initConf?: boolean }) => {
      if (unknown !== undefined) program.error(`There is no command "${unknown}": see turnout --help`)
      return options.initConf ? initConf(program) : serve(program)
    })
}

async function initConf(command: Command): Promise<void> {
  const { DEFAULT_CONFIG_FILE } = await import('../../services/config/load.js')
  const { writeDefaultConfig } = await import('../../services/config/default-file.js')
  const file = configFileOf(command) ?? DEFAULT_CONFIG_FILE
  await writeDefaultConfig(file)
  print(`Wrote ${file}`)
}

async function serve(command: Command): Promise<void> {
  const stopped = stopSignal()
  const { config, file } = await configOf(command)
  preload('./server.js')
  const { runServer } = await import('../server.js')
  const { createLogger } = await import('../../services/logging/logger.js')
  // Node's own report would print every property of the error, secrets included.
  process.on('uncaughtException', (error) => {
    createLogger('error', config).error({ err: error }, 'The server crashed')
    process.exit(1)
  })
  const server = await runServer(config)
  try {
    const { welcome } = await import('../welcome.js')
    const greeting = file ? undefined : await welcome(server.services)
    const elsewhere = server.addresses.filter((address) => address !== server.url)
    print(`Turnout is serving ${server.url}${elsewhere.length ? ` (listening on ${elsewhere.join(' and ')})` : ''}`)
    if (server.metrics) print(`Its metrics are at ${server.metrics}`)
    if (server.notice) print(server.notice)
    if (greeting) print(greeting)
    await stopped.received
  } finally {
    await closeAndExit(server)
  }
}
