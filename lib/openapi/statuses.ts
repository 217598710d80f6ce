import { CALLBACKS } from '../graph/defaults.js'
import type { NodeName } from '../graph/graph.js'
import { End, prune, type Step } from '../graph/prune.js'
import type { Endpoint } from './endpoint.js'

const never = (): boolean => false
const always = (): boolean => true

/**
 * Pruning removes the edges that a class rules out. These are the ones that the endpoint rules out besides: for each
 * node, whether its `yes` can be taken, or its `no`.
 */
const POSSIBLE: { [Name in NodeName]?: { [Edge in 'yes' | 'no']?: (endpoint: Endpoint) => boolean } } = {
  methodKnown: { no: never },
  isPreflight: { yes: never },
  methodAllowed: { no: never },
  authorized: { no: ({ anonymous }) => !anonymous },
  partialPut: { yes: ({ method }) => method === 'PUT' },
  untypedQuery: { yes: never },
  exists: { no: mayBeMissing },
  typeAcceptable: { no: ({ overrides, isOperation }) => isOperation || overrides('contentTypesProvided') },
  hasActed: { yes: never },
  // A provider's redirect is declared in `statuses`.
  providerRedirects: { yes: never },
  // The JSON of an operation gets no ranges.
  wantsRange: { yes: ({ overrides }) => overrides('contentTypesProvided') },
}

/** Where the graph goes on by what the developer's code returned, which the endpoint declares. */
const BY_OUTCOME: NodeName = 'wantsItself'

/** Every status that a request to this endpoint can get, in order. */
export function statusesOf(endpoint: Endpoint): number[] {
  const statuses = new Set([...thrownStatuses(endpoint), ...(endpoint.statuses ?? [])])
  const seen = new Set<Step>()
  const visit = (step: Step | End): void => {
    if (step instanceof End) return void statuses.add(step.status)
    if (seen.has(step)) return
    seen.add(step)
    if (step.name === BY_OUTCOME) for (const status of successStatuses(endpoint)) statuses.add(status)
    else
      for (const edge of ['yes', 'no'] as const)
        if ((POSSIBLE[step.name]?.[edge] ?? always)(endpoint)) visit(step[edge])
  }
  const overrides = new Set([...CALLBACKS.filter(endpoint.overrides), 'allowedMethods', 'resourceExists'] as const)
  visit(prune({ method: endpoint.method, overrides, operation: endpoint.isOperation ? endpoint : undefined }))
  return [...statuses].sort((a, b) => a - b)
}

function mayBeMissing({ overrides }: Endpoint): boolean {
  return overrides('find') || overrides('resourceExists')
}

/** The refusals that come from routing, parsing and `permits()`, which have no node. */
function thrownStatuses({ parameters, params, query, body, accepts, overrides, errors = [] }: Endpoint): number[] {
  const readsContent = accepts.length > 0
  const conditions: [number, unknown][] = [
    [400, parameters.length > 0 || query || readsContent],
    [403, overrides('permits')],
    [404, params],
    [408, readsContent],
    [422, body],
  ]
  return [...conditions.filter(([, holds]) => holds).map(([status]) => status), ...errors]
}

function successStatuses(endpoint: Endpoint): readonly number[] {
  const { method, statuses, location, creates, isOperation, provides } = endpoint
  if (statuses) return statuses
  const usual = provides.length > 0 ? 200 : 204
  const mayCreate = isOperation ? creates : method === 'PUT'
  if (mayCreate) return mayBeMissing(endpoint) ? [usual, 201] : [usual]
  return [location ? 201 : usual]
}
