import { z } from 'zod'
import { Refusal } from '../../refusal.js'
import { ACTIVITY_STREAMS } from '../vocabulary/document.js'
import { isActivityPubType, requireSuccess } from './responses.js'
import type { SignedClient } from './signed-client.js'

export interface Handle {
  name: string
  /** In lower case and ASCII, with the port if it has one. */
  host: string
  /** It was written with Lemmy's `!`, where a person and a community may share a name. */
  isGroup?: true
}

const descriptor = z.object({ links: z.array(z.unknown()) })
const selfLink = z.object({ rel: z.literal('self'), type: z.string().refine(isActivityPubType), href: z.url() })
const groupLink = selfLink.extend({ properties: z.object({ [`${ACTIVITY_STREAMS}#type`]: z.literal('Group') }) })

/** Reads `name@host`, `@name@host`, `acct:name@host`, or Lemmy's `!community@host`. */
export function parseHandle(text: string): Handle | undefined {
  const [, sign, name, authority] = /^(?:acct:)?([@!]?)([^\s@/\p{Cc}]+)@([^\s@/\\?#]+)$/iu.exec(text.trim()) ?? []
  const host = authority && URL.parse(`https://${authority}`)?.host
  return name && host ? { name, host, ...(sign === '!' && { isGroup: true }) } : undefined
}

/** Asks the handle's host for its actor's IRI (RFC 7033). */
export async function webFinger(client: SignedClient, { name, host, isGroup }: Handle): Promise<string> {
  const { body } = await requireSuccess(client.webFinger(host, `acct:${name}@${host}`), `${name}@${host}`)
  const links = descriptor.safeParse(parseJson(body)).data?.links ?? []
  const first = (kind: z.ZodType<{ href: string }>): string | undefined =>
    links.map((link) => kind.safeParse(link).data?.href).find(Boolean)
  const iri = (isGroup && first(groupLink)) || first(selfLink)
  if (!iri)
    throw new Refusal('upstream', `${host} names no ActivityPub actor for ${name}: give the actor's IRI instead`)
  return iri
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return undefined
  }
}
