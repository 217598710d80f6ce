import type { HttpClient } from '../../net/http-client.js'
import { Refusal } from '../../refusal.js'

export type Client = Pick<HttpClient, 'request'>

/** The web addresses to try for a source. Calendar programs read `webcal:` as `https:`, and failing that as `http:`. */
export function webAddresses(address: URL): URL[] {
  const schemes = { 'webcal:': ['https:', 'http:'], 'webcals:': ['https:'] }[address.protocol]
  return (
    schemes?.flatMap((scheme) => URL.parse(scheme + address.href.slice(address.protocol.length)) ?? []) ?? [address]
  )
}

/** `events.allow`: the prefixes of what may be fetched. Without it, all may. */
export class AllowList {
  private readonly prefixes: URL[] | undefined

  constructor(prefixes: readonly string[] | undefined) {
    this.prefixes = prefixes?.flatMap((prefix) => webAddresses(new URL(prefix)))
  }

  /** Compares after parsing, so that neither `https://club.example.evil/` nor `/public/../private` passes. */
  allows(url: URL): boolean {
    // Some servers decode a slash before they resolve dots.
    const decoded = new URL(url)
    decoded.pathname = url.pathname.replace(/%2f|%5c/gi, '/')
    const forms = /(\.|%2e){2}/i.test(url.pathname) ? [url, decoded] : [url]
    const within = (prefix: URL): boolean =>
      forms.every(
        (form) =>
          form.origin === prefix.origin && (form.pathname + form.search).startsWith(prefix.pathname + prefix.search),
      )
    return this.prefixes?.some(within) ?? true
  }

  /** A client that goes nowhere else, on any redirect. A handle may be looked up on each host that is listed. */
  guard(http: Client): Client {
    const isLookUp = ({ pathname, host }: URL): boolean =>
      pathname === '/.well-known/webfinger' && this.prefixes?.some((prefix) => prefix.host === host) === true
    return {
      request: (request) =>
        http.request({
          ...request,
          headers: (url) => {
            if (!this.allows(url) && !isLookUp(url)) throw new NotAllowed()
            return request.headers?.(url) ?? {}
          },
        }),
    }
  }
}

export class NotAllowed extends Refusal {
  constructor() {
    super('forbidden', 'The address is not one that this server may fetch (events.allow)')
  }
}
