import type { Command } from 'commander'
import { print } from '../output.js'
import { preload } from '../preload.js'
import { configFileOf, configOf } from './context.js'

/** Milliseconds for handing back deliveries and closing the store. */
const CLOSING = 8000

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
  const { GRACE, runServer } = await import('../server.js')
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
    await stopped
  } finally {
    exitAfter(GRACE + CLOSING, () => {
      server.services.logger.error('Stopped before the database had answered')
      return 1
    })
    await server.close()
    // Only a request that ran past the grace period can still keep the process alive.
    exitAfter(100, () => undefined)
  }
}

/** Ends the process, if it has not ended by itself by then. */
function exitAfter(delay: number, status: () => number | undefined): void {
  setTimeout(() => process.exit(status()), delay).unref()
}

/** The first signal lets running requests finish. The second finds no listener, and so ends the process at once. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off('SIGINT', stop).off('SIGTERM', stop)
      resolve()
    }
    process.on('SIGINT', stop).on('SIGTERM', stop)
  })
}
