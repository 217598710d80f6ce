import { type AnyResource, type Callback, Resource } from '../resource.js'
import { CALLBACKS, isCallback } from './defaults.js'

/** `is_authorized`, `isAuthorised` and `IsAuthorized` are all one name. A leading underscore makes another. */
function spelling(name: string): string {
  return name
    .replace(/(?<=[a-z])[_-]|\?$/g, '')
    .toLowerCase()
    .replace('authoris', 'authoriz')
}

/** Callbacks of Webmachine and its ports that Turnout does without. */
const CLASSIC = {
  post_is_create: 'return created(location) from the acceptor',
  create_path: 'return created(location) from the acceptor',
  base_uri: 'give created() the whole location',
  charsets_provided: 'return a string, which is sent as UTF-8, or put a charset in the provided type and return bytes',
  default_charset: 'return a string, which is sent as UTF-8',
  known_content_type: 'list media ranges in contentTypesAccepted()',
  valid_content_headers: 'write malformedRequest()',
  valid_entity_length: 'write maxBodyBytes()',
  validate_content_checksum: 'remove it, as a Content-Digest is verified as the body is read',
  language_chosen: 'read this.language',
}

const ADVICE = new Map<string, string>([
  ...CALLBACKS.map((name) => [spelling(name), `write ${name}()`] as const),
  ...Object.entries(CLASSIC).map(([name, advice]) => [spelling(name), advice] as const),
])

/**
 * The callbacks that a resource overrides, as methods or as fields. A name that looks like one and would never be
 * called is an error, since ignoring `is_authorized` would open the resource.
 */
export function overridesOf(resource: AnyResource): Set<Callback> {
  const overrides = new Set<Callback>()
  const className = resource.constructor.name
  for (let layer = resource; layer !== Resource.prototype; layer = Object.getPrototypeOf(layer)) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(layer))) {
      const isFunction = typeof value === 'function'
      if (isCallback(name)) {
        if (!isFunction) throw new TypeError(`${className}.${name} is a callback: write it as ${name}() { return … }`)
        overrides.add(name)
      }
      const advice = !isCallback(name) && (isFunction || get || name.includes('_')) && ADVICE.get(spelling(name))
      if (advice) throw new TypeError(`${className} defines ${name}, which Turnout never calls: ${advice}`)
    }
  }
  return overrides
}
