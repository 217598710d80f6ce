import ipaddr from 'ipaddr.js'
import type { ResourceRequest } from '../../lib/index.js'

export type Address = ipaddr.IPv4 | ipaddr.IPv6

/** The proxies that `trusted_proxies` lists, and what they say of a request's client. */
export class Proxies {
  private readonly ranges: [Address, number][]

  constructor(trusted: readonly string[]) {
    this.ranges = trusted.map(parseRange)
  }

  /** Where a request came from: the nearest hop that is no trusted proxy. */
  clientOf(request: ResourceRequest): Address | undefined {
    const peer = parseHop(request.remoteAddress ?? '')
    if (!peer || !this.trusts(peer)) return peer
    const [forwarded, forwardedFor] = [request.header('forwarded'), request.header('x-forwarded-for')]
    const byStandard = forwarded ? this.follow(peer, forwardedHops(forwarded)) : undefined
    const byCustom = forwardedFor ? this.follow(peer, forwardedFor.split(',').reverse()) : undefined
    // Most proxies set one header and pass on the client's value of the other. We cannot know which one is forged.
    if (byStandard && byCustom && byStandard.toString() !== byCustom.toString()) return peer
    return byStandard ?? byCustom ?? peer
  }

  private follow(peer: Address, nearestFirst: Iterable<string>): Address {
    let client = peer
    for (const hop of nearestFirst) {
      const address = parseHop(hop)
      if (!address) break
      client = address
      if (!this.trusts(client)) break
    }
    return client
  }

  private trusts(address: Address): boolean {
    return this.ranges.some(([start, bits]) => start.kind() === address.kind() && address.match(start, bits))
  }
}

function parseRange(range: string): [Address, number] {
  const whole = range.includes(':') ? 128 : 32
  const [start, bits] = range.includes('/') ? ipaddr.parseCIDR(range) : [ipaddr.parse(range), whole]
  const isMapped = start instanceof ipaddr.IPv6 && start.isIPv4MappedAddress() && bits >= 96
  return isMapped ? [start.toIPv4Address(), bits - 96] : [start, bits]
}

/** A hop may have a port, and then an IPv6 address is in brackets (RFC 7239 §6). */
function parseHop(hop: string): Address | undefined {
  const text = hop.trim()
  const host = /^\[([^\]]+)\]/.exec(text)?.[1] ?? /^([\d.]+):[\w.-]+$/.exec(text)?.[1] ?? text
  return ipaddr.isValid(host) ? ipaddr.process(host) : undefined
}

/** Each element's `for`, nearest first. */
function* forwardedHops(header: string): Generator<string> {
  for (const element of splitFromRight(header, ',')) {
    const pair = [...splitFromRight(element, ';')].find((pair) => /^for=/i.test(pair))
    yield pair?.slice('for='.length).replace(/^"(.*)"$/, '$1') ?? ''
  }
}

/** Splits from the right. From the left, a client's unclosed quote would hide what the proxy appended. */
function* splitFromRight(text: string, separator: string): Generator<string> {
  let end = text.length
  let isQuoted = false
  for (let index = end - 1; index >= 0; index--) {
    if (text[index] === '"') isQuoted = !isQuoted || text[index - 1] === '\\'
    if (text[index] !== separator || isQuoted) continue
    yield text.slice(index + 1, end).trim()
    end = index
  }
  yield text.slice(0, end).trim()
}
