import { z } from 'zod'
import { Refusal } from '../../refusal.js'
import { isActivityPubType, success } from './responses.js'
import type { SignedClient } from './signed-client.js'

export interface Handle {
  name: string
  /** In lower case and ASCII, with the port if it has one. */
  host: string
}

const descriptor = z.object({ links: z.array(z.unknown()) })
const selfLink = z.object({ rel: z.literal('self'), type: z.string().refine(isActivityPubType), href: z.url() })

/** Reads `name@host`, `@name@host`, `acct:name@host`, or Lemmy's `!community@host`. */
export function parseHandle(text: string): Handle | undefined {
  const [, name, authority] = /^(?:acct:)?[@!]?([^\s@/\p{Cc}]+)@([^\s@/\\?#]+)$/iu.exec(text.trim()) ?? []
  const host = authority && URL.parse(`https://${authority}`)?.host
  return name && host ? { name, host } : undefined
}

/** Asks the handle's host for its actor's IRI (RFC 7033). */
export async function webFinger(client: SignedClient, { name, host }: Handle): Promise<string> {
  const { body } = await success(client.webFinger(host, `acct:${name}@${host}`), `${name}@${host}`)
  const links = descriptor.safeParse(parseJson(body)).data?.links ?? []
  const iri = links.map((link) => selfLink.safeParse(link).data?.href).find(Boolean)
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
