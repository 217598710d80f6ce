import { z } from 'zod'
import type { FetchedResponse } from '../../net/http-client.js'
import { optionally, Refusal } from '../../refusal.js'
import { ACTIVITY_STREAMS } from '../vocabulary/document.js'
import { linksOf } from './links.js'
import { isActivityPubType, requireSuccess } from './responses.js'
import type { SignedClient } from './signed-client.js'

export interface Handle {
  name: string
  /** In lower case and ASCII, with the port if it has one. */
  host: string
  /** It was written with Lemmy's `!`, where a person and a community may share a name. */
  isGroup?: true
}

const JRD = 'application/jrd+json, application/json'

const descriptor = z.object({ subject: z.string().catch(''), links: z.array(z.unknown()) })
const selfLink = z.object({ rel: z.literal('self'), type: z.string().refine(isActivityPubType), href: z.url() })
const groupLink = selfLink.extend({ properties: z.object({ [`${ACTIVITY_STREAMS}#type`]: z.literal('Group') }) })

/** Reads `name@host`, `@name@host`, `acct:name@host`, or Lemmy's `!community@host`. */
export function parseHandle(text: string): Handle | undefined {
  const [, sign, name, authority] = /^(?:acct:)?([@!]?)([^\s@/\p{Cc}]+)@([^\s@/\\?#]+)$/iu.exec(text.trim()) ?? []
  const host = authority && URL.parse(`https://${authority}`)?.host
  return name && host ? { name, host, ...(sign === '!' && { isGroup: true }) } : undefined
}

/** Asks the handle's host for its actor's IRI (RFC 7033). `subject` is the handle that the host prefers. */
export async function webFinger(
  client: SignedClient,
  { name, host, isGroup }: Handle,
): Promise<{ iri: string; subject?: Handle }> {
  const { body } = await requireSuccess(describe(client, host, `acct:${name}@${host}`), `${name}@${host}`)
  const { links = [], subject = '' } = descriptor.safeParse(parseJson(body)).data ?? {}
  const first = (kind: z.ZodType<{ href: string }>): string | undefined =>
    links.map((link) => kind.safeParse(link).data?.href).find(Boolean)
  const iri = (isGroup && first(groupLink)) || first(selfLink)
  if (!iri)
    throw new Refusal('upstream', `${host} names no ActivityPub actor for ${name}: give the actor's IRI instead`)
  return { iri, subject: parseHandle(subject) }
}

/** The handle that an actor goes by. One under another domain counts only if that domain names the same actor. */
export async function canonicalHandle(client: SignedClient, own: Handle, actor: string): Promise<string | undefined> {
  const { iri, subject = own } = await webFinger(client, own)
  if (iri !== actor) return undefined
  const isConfirmed =
    subject.host !== own.host && (await webFinger(client, { ...own, host: subject.host })).iri === actor
  return `${own.name}@${isConfirmed ? subject.host : own.host}`
}

/** A domain that serves only files can still say in its host-meta where WebFinger is (RFC 6415). */
async function describe(client: SignedClient, host: string, resource: string): Promise<FetchedResponse> {
  const direct = await client.wellKnown(host, `webfinger?${new URLSearchParams({ resource })}`, JRD)
  if (direct.status !== 404) return direct
  const hostMeta = await optionally(client.wellKnown(host, 'host-meta', 'application/xrd+xml'))
  const template = hostMeta?.status === 200 ? linksOf(hostMeta, 'lrdd')[0]?.template : undefined
  const address = template?.replace('{uri}', encodeURIComponent(resource))
  return address && address !== direct.url.href ? client.getUnsigned(address, JRD) : direct
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return undefined
  }
}
