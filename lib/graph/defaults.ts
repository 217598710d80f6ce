import { type Answers, type AnyResource, type Callback, Resource } from '../resource.js'

const base: AnyResource = Resource.prototype

export function isCallback(name: string): name is Callback {
  return name !== 'constructor' && typeof Object.getOwnPropertyDescriptor(base, name)?.value === 'function'
}

export const CALLBACKS: readonly Callback[] = Object.getOwnPropertyNames(base).filter(isCallback)

const ORIGINALS = new Map<Callback, unknown>(CALLBACKS.map((name) => [name, base[name]]))

export function hasOriginal(resource: AnyResource, callback: Callback): boolean {
  return resource[callback] === ORIGINALS.get(callback)
}

/** The defaults that look at the request or at their argument, or that throw. */
const VARYING: readonly Callback[] = [
  'uriTooLong',
  'lockKey',
  'chooseMediaType',
  'encodingsProvided',
  'deleteResource',
  'errorTypesProvided',
]

/** Is the default the same for every request, so that it need not be asked for? */
export function hasConstantDefault(callback: Callback): boolean {
  return !VARYING.includes(callback)
}

/** The answers before anything is asked. The graph reads a varying one only after it has asked for it. */
export const DEFAULTS = Object.fromEntries(
  CALLBACKS.map((name) => [name, hasConstantDefault(name) ? Reflect.apply(base[name], undefined, []) : undefined]),
) as Readonly<Answers>
