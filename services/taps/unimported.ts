import { existsSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import type { Config } from '../config/config.js'
import type { Actors } from '../federation/actors/actors.js'
import { graphFileOf, KEY_FILE } from './actor-folder.js'

/** A warning for each TAPS actor under `storage_root` that this server does not have. */
export async function unimportedActorWarnings(config: Config, actors: Actors): Promise<string[]> {
  const root = join(config.storage_root, 'actors')
  const warnings: string[] = []
  for (const name of await readdir(root).catch(() => [])) {
    const folder = join(root, name)
    const isActor = [graphFileOf(config), KEY_FILE].some((file) => existsSync(join(folder, file)))
    if (!isActor || (await actors.findEvenDeleted(name))) continue
    warnings.push(`The TAPS actor ${name} is not served yet: run \`turnout actor import ${folder}\``)
  }
  return warnings
}
