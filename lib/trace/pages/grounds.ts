import type { NodeName } from '../../graph/graph.js'
import type { Callback } from '../../resource.js'
import type { Call, Trace } from '../trace.js'

interface Grounds {
  fields?: readonly string[]
  callbacks?: readonly (Callback | 'provider' | 'acceptor')[]
}

const ACTIONS = ['acceptor', 'processPost', 'deleteResource'] as const
const MISSING = ['resourceExists', 'previouslyExisted'] as const

/** What a node that ends a walk goes by, beyond the callbacks that it asks itself. */
const GROUNDS: { [Name in NodeName]?: Grounds } = {
  answerPreflight: { fields: ['origin', 'access-control-request-method'], callbacks: ['cors'] },
  authorized: { fields: ['authorization'], callbacks: ['challenge'] },
  forbidden: { fields: ['authorization'] },
  answerOptions: { callbacks: ['allowedMethods'] },
  partialPut: { fields: ['content-range'] },
  untypedQuery: { fields: ['content-type'] },
  codingKnown: { fields: ['content-encoding'] },
  processesPost: { fields: ['content-type'], callbacks: ['contentTypesAccepted'] },
  tooLarge: { fields: ['content-length'] },
  acceptQuery: { fields: ['content-type'] },
  movedRead: { callbacks: ['resourceExists', 'movedPermanently'] },
  movedTemporarily: { callbacks: ['resourceExists'] },
  gone: { callbacks: MISSING },
  missingPost: { callbacks: MISSING },
  allowMissingPost: { callbacks: MISSING },
  needsType: { fields: ['accept'], callbacks: ['contentTypesProvided', 'chooseMediaType'] },
  listChoices: { callbacks: ['multipleChoices'] },
  conditionRequired: { fields: ['if-match', 'if-none-match', 'if-unmodified-since'] },
  ifMatch: { fields: ['if-match'], callbacks: ['resourceExists', 'generateEtag'] },
  ifUnmodifiedSince: { fields: ['if-unmodified-since'], callbacks: ['lastModified'] },
  cachedRead: { fields: ['if-none-match'], callbacks: ['resourceExists', 'generateEtag'] },
  notModified: { fields: ['if-none-match', 'if-modified-since'], callbacks: ['generateEtag', 'lastModified'] },
  providerRedirects: { callbacks: ['provider'] },
  wantsRange: { fields: ['accept', 'range'], callbacks: ['contentTypesProvided', 'provider'] },
  satisfiable: { fields: ['range'], callbacks: ['provider'] },
  accept: { fields: ['content-type'] },
  seeOther: { callbacks: ACTIONS },
  deferred: { callbacks: ACTIONS },
  created: { callbacks: ['resourceExists', ...ACTIONS] },
  hasContent: { callbacks: ACTIONS },
}

/** The request fields and the answers that settled a request's status. */
export function groundsOf({ path, afterwards }: Trace): { fields: readonly string[]; calls: Call[] } {
  const last = path.at(-1)
  const { fields = [], callbacks = [] } = (last && GROUNDS[last.node]) ?? {}
  const calls = [...path.flatMap((visit) => visit.calls), ...afterwards].filter(
    (call) =>
      last?.calls.includes(call) ||
      (call.callback === 'handleException' && call.overridden) ||
      // After the walk, a provider is the error's, not the representation's.
      callbacks.some((name) => name === call.callback && !(name === 'provider' && afterwards.includes(call))),
  )
  return { fields, calls }
}
