import { type LoadedConfig, loadConfig } from '../services/config/load.js'
import { printWarning } from './output.js'

/** Reads the configuration as every command does, and prints its warnings. */
export async function readConfig(file: string | undefined): Promise<LoadedConfig> {
  const loaded = await loadConfig({ file, env: process.env })
  for (const warning of loaded.warnings) printWarning(warning)
  return loaded
}
