import type { Command } from 'commander'
import type { LoadedConfig } from '../../services/config/load.js'
import { printNotice } from '../output.js'
import { preload } from '../preload.js'
import type { Services } from '../wiring/services.js'

// Command files import the rest of the program only when they run, so that `--help` is instant.

export function configFileOf(command: Command): string | undefined {
  return command.optsWithGlobals<{ config?: string }>().config
}

export async function configOf(command: Command): Promise<LoadedConfig> {
  preload('./configuration.js')
  const { readConfig } = await import('../configuration.js')
  return readConfig(configFileOf(command))
}

/**
 * Opens the services for a command's work, and closes them after it. Unless `mayCreate` is set the store must exist,
 * since a command that is run in the wrong folder would leave an empty one there.
 */
export async function withServices(
  command: Command,
  work: (services: Services) => Promise<void>,
  { mayCreate = false }: { mayCreate?: boolean } = {},
): Promise<void> {
  const { config } = await configOf(command)
  preload('./wiring/services.js')
  const { openServices } = await import('../wiring/services.js')
  const services = await openServices(config, undefined, { mustExist: !mayCreate, announce: printNotice })
  try {
    await work(services)
  } finally {
    await services.close()
  }
}
