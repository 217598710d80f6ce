import { type AnyResource, type Callback, Resource } from '../resource.js'

const base: AnyResource = Resource.prototype

export function isCallback(name: string): name is Callback {
  return name !== 'constructor' && typeof Object.getOwnPropertyDescriptor(base, name)?.value === 'function'
}

export const CALLBACKS: readonly Callback[] = Object.getOwnPropertyNames(base).filter(isCallback)

/** The defaults that look at the request or at their argument, or that throw. */
const VARYING: readonly Callback[] = [
  'uriTooLong',
  'lockKey',
  'chooseMediaType',
  'encodingsProvided',
  'deleteResource',
  'errorTypesProvided',
]

/** What `Resource` itself answers, wherever that is the same for every request, and so need not be asked. */
export const DEFAULTS: ReadonlyMap<Callback, unknown> = new Map(
  CALLBACKS.filter((name) => !VARYING.includes(name)).map((name) => [name, Reflect.apply(base[name], undefined, [])]),
)
