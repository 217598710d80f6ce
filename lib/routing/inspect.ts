import { checkFolderRoute, Folder } from '../folder/folder.js'
import { overridesOf } from '../graph/overrides.js'
import { checkTable } from '../json/check-table.js'
import { JsonResource } from '../json/json-resource.js'
import type { Incoming } from '../request/incoming.js'
import { ResourceRequest } from '../request/request.js'
import { type AnyResource, Resource } from '../resource.js'
import { OTHER_COPY } from '../warn.js'
import { warnOfForeignSyntax, warnOfNearNames } from './mistakes.js'
import { parameterNames, parsePattern } from './pattern.js'
import { instantiate, type ResourceClass } from './route.js'

const BLANK: Incoming = {
  method: 'OPTIONS',
  target: '/',
  scheme: 'http',
  host: undefined,
  remoteAddress: undefined,
  header: () => undefined,
  headers: () => new Headers(),
  signal: () => AbortSignal.abort(),
  async *content() {},
}

const specimens = new WeakMap<ResourceClass, AnyResource>()

/** Fails at once for a class that could not be served as its author meant. */
export function inspect(pattern: string, Class: ResourceClass, context: unknown): void {
  if (!(Class?.prototype instanceof Resource)) {
    if ('finishRequest' in Object(Class?.prototype)) throw new TypeError(`The class for ${pattern} ${OTHER_COPY}`)
    throw new TypeError(`The route ${pattern} needs a class that extends Resource: give the class, not an instance`)
  }
  const resource = specimen(pattern, Class, context)
  if (resource instanceof Folder) checkFolderRoute(pattern, context)
  warnOfNearNames(resource, overridesOf(resource))
  warnOfForeignSyntax(pattern)
  if (resource instanceof JsonResource) checkTable(resource)
  specimens.set(Class, resource)
}

/** An instance to read a class's callbacks from. It must be asked nothing. */
export function specimenOf(Class: ResourceClass): AnyResource {
  return specimens.get(Class) ?? Object.create(Class.prototype)
}

/**
 * Fields exist only on an instance, so one is made for a blank request, and asked nothing.
 * If its constructor needs a real request, the fields are checked at the first one.
 */
function specimen(pattern: string, Class: ResourceClass, context: unknown): AnyResource {
  const names = parameterNames(parsePattern(pattern))
  try {
    const resource = instantiate(Class, {
      request: new ResourceRequest(BLANK, { maxBodyBytes: () => 0, stallTimeout: 1, bodyFailed: () => {} }),
      params: Object.fromEntries(names.map((name) => [name, ''])),
      context,
      mediaType: undefined,
      language: undefined,
      headers: new Headers(),
    })
    // Nothing will await what a field has started.
    void Promise.allSettled(Object.values(resource).filter((value) => value instanceof Promise))
    return resource
  } catch {
    return Object.create(Class.prototype)
  }
}
