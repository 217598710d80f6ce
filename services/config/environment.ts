import { parseSettings } from './syntax.js'
import { isGroup } from './tidy.js'

const PREFIX = 'TURNOUT_'

export type Environment = Record<string, string | undefined>

export interface Override {
  variable: string
  path: string[]
  value: unknown
}

/**
 * Reads `TURNOUT_HTTP__PORT` as `http.port`. Groups come before their keys. An empty variable is passed over,
 * since that is what a compose file makes of one that is not set.
 */
export function overridesIn(env: Environment): Override[] {
  return Object.keys(env)
    .sort()
    .flatMap((variable) => {
      const text = env[variable]?.trim()
      if (!variable.startsWith(PREFIX) || !text) return []
      const path = variable.slice(PREFIX.length).toLowerCase().split('__')
      // A secret may start with a bracket, but only a whole group or a list is written in brackets.
      const structured = text === 'null' || (path.length === 1 ? /^[{[(]/ : /^\[\s*["\]]/).test(text)
      return { variable, path, value: structured ? parseSettings(text, () => variable).value : text }
    })
}

/** Gives the settings with one value replaced, and makes the groups on its way. */
export function withValue(settings: unknown, [key, ...rest]: string[], value: unknown): unknown {
  if (key === undefined) return value
  const group = isGroup(settings) ? settings : {}
  return { ...group, [key]: withValue(group[key], rest, value) }
}
