import { type KeyObject, sign } from 'node:crypto'
import { promisify } from 'node:util'
import type { RequestHeaders } from '../../net/http-client.js'
import { Refusal } from '../../refusal.js'
import { HOUR } from '../../time/units.js'
import type { Signer } from './signer.js'

const signAsync = promisify(sign)

export interface RequestToSign {
  method: 'GET' | 'POST'
  url: URL
  body?: Uint8Array
}

export interface ReceivedRequest {
  method: string
  /** As it was sent. */
  target: string
  header(name: string): string | undefined
  body?: Uint8Array
}

/** A signature that covers the required parts and has a valid time. It still has to be verified with the key. */
export interface Signature {
  keyId: string
  isBy(publicKey: KeyObject): boolean
}

/** One way to sign HTTP requests. */
export interface Scheme {
  /** The headers that sign a request. */
  sign(request: RequestToSign, signer: Signer, now: number): Promise<RequestHeaders>
  /** Throws a `Refusal` unless the signature is one that a request to `root`'s host may have at this time. */
  read(request: ReceivedRequest, root: URL, now: number): Signature
}

export function badSignature(reason: string): Refusal {
  return new Refusal('unauthenticated', `The HTTP signature is refused: ${reason}`)
}

/** Signs on the thread pool: RSA takes about a millisecond, which a thousand deliveries would take from requests. */
export async function signText(text: string, { privateKey }: Signer): Promise<string> {
  return (await signAsync('sha256', Buffer.from(text), privateKey)).toString('base64')
}

/** The path, and the query with its `?`, as they were sent. A target may be a whole URL (RFC 9112 section 3.2.2). */
export function partsOf(target: string): { path: string; query: string } {
  const [, path, query = ''] = /^(?:https?:\/\/[^/?]*)?([^?]*)(.*)/is.exec(target) ?? []
  return { path: path || '/', query }
}

/** A signed header's value. The host is always ours: a proxy may rewrite Host, and a replay keeps the original. */
export function coveredField(request: ReceivedRequest, name: string, root: URL): string {
  const value = /^[a-z\d_!#$%&'*+.^`|~-]+$/.test(name) ? request.header(name)?.trim() : undefined
  if (name === 'host')
    return value && URL.parse(`${root.protocol}//${value}`)?.href === `${root.origin}/` ? value : root.host
  if (value === undefined) throw badSignature(`it covers ${name}, which the request lacks`)
  return value
}

export function checkTime(created: number, expires: number | undefined, now: number): void {
  if (!(Math.abs(now - created) <= HOUR)) {
    throw badSignature(`its time is not within an hour of ours, ${new Date(now).toUTCString()}`)
  }
  // The signer's clock may be as far behind here as it may be for the time of signing.
  if (expires !== undefined && !(now <= expires + HOUR)) throw badSignature('it has expired')
}
