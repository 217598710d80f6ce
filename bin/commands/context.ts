import type { Command } from 'commander'
import type { LoadedConfig } from '../../services/config/load.js'
import type { Services } from '../../services/services.js'
import { printNotice } from '../output.js'
import { preload } from '../preload.js'

// Command files import the rest of the program only when they run, so that `--help` is instant.

export const POST_ADDRESS = "the post's IRI, or the address of its page"

export function configFileOf(command: Command): string | undefined {
  return command.optsWithGlobals<{ config?: string }>().config
}

export async function configOf(command: Command): Promise<LoadedConfig> {
  preload('./configuration.js')
  const { readConfig } = await import('../configuration.js')
  return readConfig(configFileOf(command))
}

/**
 * Makes a command's action. It opens the services, calls `work` with them and the command's arguments and options, and
 * closes them. Unless `mayCreate` is set the store must exist: a command in the wrong folder would leave an empty one.
 */
export function withServices<Args extends unknown[]>(
  work: (services: Services, ...args: Args) => Promise<void>,
  { mayCreate = false } = {},
): (this: Command, ...args: Args) => Promise<void> {
  return async function (...args) {
    const { config } = await configOf(this)
    preload('./wiring/services.js')
    const { openServices } = await import('../wiring/services.js')
    const services = await openServices(config, undefined, { mustExist: !mayCreate, announce: printNotice })
    await work(services, ...args).finally(services.close)
  }
}

/** Gathers the values of an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}
