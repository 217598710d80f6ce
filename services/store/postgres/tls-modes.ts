/**
 * Makes `sslmode` and `sslrootcert` mean what they do to psql, for which hosting services write their addresses.
 * By itself, pg 8 takes three modes for `verify-full`, with a warning that pg 9 will not, and `system` for a file.
 */
export function withLibpqModes(url: string): string {
  const system = /(?<=[?&])sslrootcert=system(?=&|$)/
  // Of a repeated parameter, the last counts.
  if (system.test(url)) return `${url.replace(system, '')}&sslmode=verify-full`
  return /[?&]sslmode=(prefer|require|verify-ca)(&|$)/.test(url) ? `${url}&uselibpqcompat=true` : url
}
