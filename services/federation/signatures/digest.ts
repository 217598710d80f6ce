import { createHash } from 'node:crypto'
import { badSignature, type ReceivedRequest } from './scheme.js'

const DIGEST_HEADERS = ['digest', 'content-digest']

export function digestOf(body: Uint8Array, algorithm = 'sha256'): string {
  return createHash(algorithm).update(body).digest('base64')
}

/** Requires a covered `Digest` (RFC 3230) or `Content-Digest` (RFC 9530) that matches the body. */
export function checkDigest(request: ReceivedRequest, covered: string[]): void {
  const body = request.body ?? new Uint8Array()
  if (body.length === 0 && (request.method === 'GET' || request.method === 'HEAD')) return
  const headers = DIGEST_HEADERS.filter((name) => covered.includes(name)).map((name) => request.header(name))
  if (headers.length === 0) throw badSignature('it must cover a digest of the body')
  const claims = [...headers.join().matchAll(/(?:^|,)\s*sha-(256|512)=:?([\w+/]*)/gi)]
  if (claims.length === 0) throw badSignature('the digest must be SHA-256 or SHA-512')
  const actual = new Map<string, string>()
  for (const [, bits = '', claimed] of claims) {
    if (!actual.has(bits)) actual.set(bits, digestOf(body, `sha${bits}`).replaceAll('=', ''))
    if (actual.get(bits) !== claimed) throw badSignature('the digest does not match the body')
  }
}
