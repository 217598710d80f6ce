import type { z } from 'zod'
import { Refusal } from '../refusal.js'
import { settingsSchema } from './schema.js'
import { type KeyPath, tidy } from './tidy.js'

/** What a configuration file may say. */
export type Settings = z.input<typeof settingsSchema>

/** Settings with every default filled in. `root_iri` ends in a slash, and `http` or `https` is set. */
export type Config = z.output<typeof settingsSchema> & { root_iri: string }

/** Checks settings that a program gives. No one would see a warning, so an unknown key is a mistake too. */
export function resolveConfig(settings: Settings): Config {
  const { config, warnings } = checkSettings(settings, () => 'Settings')
  if (warnings[0]) throw new Refusal('invalid', warnings[0])
  return config
}

/**
 * Checks settings and fills in the defaults. `placeOf` says where a key was set, and starts each message.
 * No message holds a value, as some are secrets.
 */
export function checkSettings(
  input: unknown,
  placeOf: (path: KeyPath) => string,
): { config: Config; warnings: string[] } {
  const { settings, unknownKeys } = tidy(settingsSchema, input)
  const warnings = unknownKeys.map(
    ({ path, nearest }) => `${placeOf(path)}: unknown key ${keyName(path)}; the nearest known key is ${nearest}`,
  )
  const parsed = settingsSchema.safeParse(settings)
  if (parsed.success) return { config: withListener(parsed.data), warnings }

  const mistakes = parsed.error.issues.map(({ path, message }) => {
    const value = path.reduce((outer, key) => (outer instanceof Object ? Reflect.get(outer, key) : undefined), settings)
    return `${placeOf(path)}: ${keyName(path)} ${value === undefined ? 'is missing: it must' : 'must'} be ${message}`
  })
  // A key is often missing because it was misspelt.
  throw new Refusal('invalid', [...new Set(mistakes), ...warnings].join('. '))
}

function keyName(path: KeyPath): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
  return steps.join('').slice(1) || 'the configuration'
}

function withListener(settings: z.output<typeof settingsSchema>): Config {
  const http = settings.http ?? (settings.https ? undefined : { host: 'localhost', port: 10000 })
  const local = http ? `http://localhost:${http.port}/` : `https://localhost:${settings.https?.port}/`
  return { ...settings, http, root_iri: new URL(settings.root_iri ?? local).href.replace(/\/*$/, '/') }
}
