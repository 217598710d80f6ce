import { parse } from 'content-type'
import { FetchFailure } from '../../net/fetch-failure.js'
import type { FetchedResponse } from '../../net/http-client.js'
import { Refusal, type RefusalKind } from '../../refusal.js'
import { ACTIVITY_STREAMS, type AsObject, sameOrigin } from '../vocabulary/document.js'
import { readDocument } from '../vocabulary/read-document.js'

const KINDS = new Map<number, RefusalKind>([
  [401, 'forbidden'],
  [403, 'forbidden'],
  [404, 'missing'],
  [408, 'unavailable'],
  [410, 'gone'],
  [429, 'unavailable'],
  [501, 'upstream'],
])

/** The successful answer to a request for `what`, or a `Refusal` whose kind says whether to ask again. */
export async function requireSuccess(request: Promise<FetchedResponse>, what: string): Promise<FetchedResponse> {
  const response = await request.catch((error: unknown) => {
    if (!(error instanceof FetchFailure)) throw error
    throw new Refusal(error.isTemporary ? 'unavailable' : 'upstream', `Cannot fetch ${what}: ${error.message}`)
  })
  const { status } = response
  if (status >= 200 && status < 300) return response
  const kind = KINDS.get(status) ?? (status >= 500 ? 'unavailable' : 'upstream')
  throw new Refusal(kind, `Cannot fetch ${what}: its server answered ${status}`)
}

/** The document in a response, if its id has the origin that served it. */
export async function documentIn(
  { url, header, body }: FetchedResponse,
  what: string,
): Promise<AsObject & { id: string }> {
  const unusable = (reason: string): Refusal => new Refusal('upstream', `Cannot use ${what}: ${reason}`)
  if (!isActivityPubType(header('content-type') ?? '')) throw unusable('it is not served as an ActivityPub document')
  const document = await readDocument(body, 'application/activity+json', { base: url.href, from: 'server' }).catch(
    (error: unknown) => {
      throw error instanceof Refusal ? unusable(error.message) : error
    },
  )
  const { id } = document
  if (id === undefined || !sameOrigin(id, url.href)) throw unusable(`its id is not on ${url.origin}, which served it`)
  return { ...document, id }
}

/** Plain JSON is refused: on a server that hosts uploads, users could otherwise impersonate each other. */
export function isActivityPubType(contentType: string): boolean {
  const { type, parameters } = parse(contentType)
  const profiles = parameters.profile?.split(/\s+/) ?? []
  return type === 'application/activity+json' || (type === 'application/ld+json' && profiles.includes(ACTIVITY_STREAMS))
}

/** For how long a shared cache may serve a response, in milliseconds (RFC 9111 §4.2.1). */
export function sharedLifetime({ header }: FetchedResponse): number {
  const control = header('cache-control') ?? ''
  if (/\b(private|no-store|no-cache)\b/i.test(control)) return 0
  return Number((/\bs-maxage=(\d+)/i.exec(control) ?? /\bmax-age=(\d+)/i.exec(control))?.[1] ?? 0) * 1000
}
