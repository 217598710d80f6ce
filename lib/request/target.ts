import { HttpError } from '../http-error.js'
import type { Incoming } from './incoming.js'

/** A dot segment, plain or escaped, or a character that URL parsers treat specially. */
const NEEDS_RESOLVING = /\/(?:\.|%2e)|[\\#]/i

/** The path of a request's target, still percent-encoded, with dot segments resolved as every URL parser does. */
export function pathOf(target: string): string {
  const question = target.indexOf('?')
  const path = question < 0 ? target : target.slice(0, question)
  if (path.startsWith('/') && !NEEDS_RESOLVING.test(path)) return path
  return URL.parse(absolute(path, 'http://localhost'))?.pathname ?? path
}

/** A target is a path or, from a proxy's client, a whole URL. Resolving `//a` against the origin would make `a` the host. */
export function absolute(target: string, origin: string): string {
  return target.startsWith('/') ? origin + target : target
}

/** A whole URL needs a host and no user (RFC 9110 §4.2), and may not claim a security that the connection lacks (§7.4). */
export function checkTarget(incoming: Incoming): void {
  // RFC 9112 §3.2: a proxy and a server might each believe a different one.
  if (incoming.repeatsHost?.()) throw new HttpError(400, 'The request has more than one Host header: send one')
  if (incoming.target.startsWith('/') || incoming.target === '*') return
  const scheme = /^([a-z][^:/]*):\/\/[^:/\\?#@][^/?#@]*(?:[/?#]|$)/i.exec(incoming.target)?.[1]?.toLowerCase()
  if (!scheme) throw new HttpError(400, 'The target must be a path, or a URL with a host and no user name')
  if (scheme !== 'http' && scheme !== incoming.scheme) {
    throw new HttpError(421, `This connection serves ${incoming.scheme}, not ${scheme}`)
  }
}
