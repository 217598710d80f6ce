import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { decodeText } from '../text/decode.js'
import { type Config, checkSettings } from './config.js'
import { type Environment, overridesIn, withValue } from './environment.js'
import { type ParsedSettings, parseSettings } from './syntax.js'
import { isGroup, type KeyPath } from './tidy.js'

export const DEFAULT_CONFIG_FILE = 'conf.json'

export interface LoadedConfig {
  config: Config
  warnings: string[]
  /** The file that was read, if any was. */
  file?: string
}

/** Reads the named file, or else `conf.json` if there is one, and applies the environment's overrides. */
export async function loadConfig({ file, env }: { file?: string; env: Environment }): Promise<LoadedConfig> {
  const name = file ?? DEFAULT_CONFIG_FILE
  const written = await readSettings(name)
  if (!written && file !== undefined) {
    throw new Refusal(
      'missing',
      `There is no configuration file ${name}: check the name, or write one with --init-conf`,
    )
  }
  const overrides = overridesIn(env)
  const settings = overrides.reduce<unknown>(
    (outer, { path, value }) => withValue(outer, path, value),
    written?.value ?? {},
  )

  const placeOf = (path: KeyPath): string => {
    const key = path.join('.')
    const line = written?.lines.get(key)
    const override = overrides.findLast((override) => {
      const set = override.path.join('.')
      const whole = `${key}.`.startsWith(`${set}.`)
      return whole || (line === undefined && set.startsWith(`${key}.`))
    })
    return override?.variable ?? (line ? `${name}:${line}` : path.length > 0 ? placeOf(path.slice(0, -1)) : name)
  }
  const { config, warnings } = checkSettings(settings, placeOf)

  if (!written && !overrides.some(({ path }) => path[0] === 'media_path')) {
    config.media_path = ['media', join(config.storage_root, 'media')]
  }
  if (config.s3 && !config.media_path) warnings.push(`${placeOf(['s3'])}: s3 is set, but uploads need media_path too`)
  if (config.s3 && namesBucket(config.s3)) {
    warnings.push(
      `${placeOf(['s3', 'endpoint'])}: s3.endpoint seems to hold the bucket's name, so files are kept in a folder of that name inside the bucket. ` +
        'To mend that, move them out of the folder, and take the name out of s3.endpoint',
    )
  }
  return { config, warnings, file: written && name }
}

/** Providers show a bucket's address as `HOST/BUCKET` or as `BUCKET.s3.HOST`. */
function namesBucket({ endpoint, bucket }: NonNullable<Config['s3']>): boolean {
  const { hostname, pathname } = new URL(endpoint)
  return pathname.replace(/\/+$/, '').endsWith(`/${encodeURIComponent(bucket)}`) || hostname.startsWith(`${bucket}.s3`)
}

async function readSettings(file: string): Promise<ParsedSettings | undefined> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw fileRefusal(error, `Cannot read ${file}`)
  })
  if (!bytes) return undefined
  const parsed = parseSettings(decodeText(bytes), (line) => `${file}:${line}`)
  if (!isGroup(parsed.value)) throw new Refusal('malformed', `${file}:1: all keys go inside one { }`)
  return parsed
}
