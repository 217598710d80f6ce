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
