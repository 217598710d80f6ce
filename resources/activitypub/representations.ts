import type { Acceptors, Body, Outcome, Providers } from '../../lib/index.js'
import { ACTIVITY_STREAMS, type AsObject, withContext } from '../../services/federation/vocabulary/document.js'
import { READABLE_TYPES, readDocument } from '../../services/federation/vocabulary/read-document.js'
import { toTurtle } from '../../services/federation/vocabulary/turtle.js'
import { fingerprint } from '../../services/fingerprint.js'

export const ACTIVITY_JSON = 'application/activity+json'
const LINKED_JSON = `application/ld+json; profile="${ACTIVITY_STREAMS}"`

/** The providers of an ActivityStreams document. `written` returns its JSON bytes, if those are cached. */
export function providesDocument(document: () => AsObject | Promise<AsObject>, written?: () => Uint8Array): Providers {
  const json = written ?? (async (): Promise<AsObject> => withContext(await document()))
  return {
    [ACTIVITY_JSON]: json,
    [LINKED_JSON]: json,
    'application/json': json,
    'text/turtle': async () => toTurtle(await document()),
  }
}

/** The acceptors of an ActivityStreams document. */
export function acceptsDocument(take: (body: Body) => Promise<Outcome | undefined>): Acceptors {
  return Object.fromEntries(READABLE_TYPES.map((type) => [type, take]))
}

/** Parses the document that a client sent. `base` is the IRI that it was sent to. */
export async function clientDocument(body: Body, base: string): Promise<AsObject> {
  return readDocument(await body.bytes(), body.type, { base, from: 'client' })
}

export function etagOf(document: AsObject): string {
  return fingerprint(JSON.stringify(document))
}
