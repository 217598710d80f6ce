import { BlockList, isIP, SocketAddress } from 'node:net'
import type { Incoming } from './incoming.js'

/** Addresses and ranges, such as `10.0.0.0/8`. With `url: false`, only the client's address is taken from them. */
export type ProxiesOption = readonly string[] | { addresses: readonly string[]; url?: boolean }

/** One element of Forwarded (RFC 7239 §4), by lower-case name. */
type Hop = Partial<Record<string, string>>

/** The proxies that `trustedProxies` lists, and what they say of a request. */
export class TrustedProxies {
  /** One list for each family, since a single one would find every IPv4 address inside `::/0`. */
  private readonly ranges = { ipv4: new BlockList(), ipv6: new BlockList() }
  private readonly setsUrl: boolean

  constructor(option: ProxiesOption) {
    const { addresses, url = true } =
      typeof option === 'object' && 'addresses' in option ? option : { addresses: option }
    if (!Array.isArray(addresses)) throw new TypeError("trustedProxies is a list, such as ['127.0.0.1', '10.0.0.0/8']")
    for (const range of addresses) this.add(range)
    this.setsUrl = url
  }

  /** Where a request came from: the nearest hop that is no trusted proxy. */
  clientOf(incoming: Incoming): string | undefined {
    const peer = this.proxyOf(incoming)
    if (!peer) return incoming.remoteAddress
    const [forwarded, forwardedFor] = [incoming.header('forwarded'), incoming.header('x-forwarded-for')]
    const byStandard = forwarded ? this.follow(peer, forwardedHops(forwarded)).client : undefined
    const byCustom = forwardedFor ? this.follow(peer, listedHops(forwardedFor)).client : undefined
    return agreed(byStandard, byCustom) ?? peer
  }

  /** The scheme and host that the client asked for. */
  originOf(incoming: Incoming): Pick<Incoming, 'scheme' | 'host'> {
    const peer = this.setsUrl && this.proxyOf(incoming)
    if (!peer) return incoming
    const { hop } = this.follow(peer, forwardedHops(incoming.header('forwarded') ?? ''))
    // A proxy that appends leaves the client's own value on the left.
    const last = (name: string): string | undefined => incoming.header(name)?.split(',').at(-1)?.trim() || undefined
    const scheme = agreed(hop?.proto?.toLowerCase(), last('x-forwarded-proto')?.toLowerCase())
    const host = agreed(hop?.host, last('x-forwarded-host')) ?? incoming.host
    const port = last('x-forwarded-port')
    return {
      scheme: scheme === 'http' || scheme === 'https' ? scheme : incoming.scheme,
      host: host && port && !/:\d+$/.test(host) ? `${host}:${port}` : host,
    }
  }

  /** The address of the connection's other end, if that is a trusted proxy. */
  private proxyOf({ remoteAddress = '' }: Incoming): string | undefined {
    const peer = canonical(remoteAddress)
    return peer && this.trusts(peer) ? peer : undefined
  }

  /** Gives the client, and the furthest hop that a trusted proxy wrote. */
  private follow(peer: string, nearestFirst: Iterable<Hop>): { client: string; hop: Hop | undefined } {
    let client = peer
    let hop: Hop | undefined
    for (hop of nearestFirst) {
      const address = addressIn(hop.for ?? '')
      if (!address) break
      client = address
      if (!this.trusts(client)) break
    }
    return { client, hop }
  }

  private trusts(address: string): boolean {
    const family = familyOf(address)
    return this.ranges[family].check(address, family)
  }

  private add(range: string): void {
    const [, written = '', prefix] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? []
    const start = canonical(written)
    const whole = familyOf(written) === 'ipv6' ? 128 : 32
    const bits = Number(prefix ?? whole)
    if (!start || bits > whole) {
      throw new TypeError(`trustedProxies has "${range}": give an IP address or a range, such as '10.0.0.0/8'`)
    }
    const isMapped = familyOf(start) !== familyOf(written)
    if (isMapped && bits >= 96) this.ranges.ipv4.addSubnet(start, bits - 96)
    else this.ranges[familyOf(written)].addSubnet(written, bits, familyOf(written))
  }
}

/** Most proxies set one header and pass on the client's value of the other. If they differ, either may be forged. */
function agreed(byStandard: string | undefined, byCustom: string | undefined): string | undefined {
  return byStandard && byCustom && byStandard !== byCustom ? undefined : byStandard || byCustom
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4'
}

/** One spelling for each address. An IPv4 address that is mapped into IPv6 becomes itself. */
function canonical(text: string): string | undefined {
  const version = isIP(text)
  if (version !== 6) return version === 4 ? text : undefined
  const { address } = new SocketAddress({ address: text.replace(/%.*/, ''), family: 'ipv6' })
  return address.replace(/^::ffff:(?=\d+\.)/, '')
}

/** A hop may have a port, and then an IPv6 address is in brackets (RFC 7239 §6). */
function addressIn(node: string): string | undefined {
  const text = node.trim()
  return canonical(/^\[([^\]]+)\]/.exec(text)?.[1] ?? /^([\d.]+):[\w.-]+$/.exec(text)?.[1] ?? text)
}

/** The elements of X-Forwarded-For, nearest first. */
function listedHops(header: string): Hop[] {
  return header
    .split(',')
    .reverse()
    .map((address) => ({ for: address }))
}

/** The elements of Forwarded, nearest first. */
function* forwardedHops(header: string): Generator<Hop> {
  for (const element of splitFromRight(header, ',')) {
    const hop: Hop = {}
    for (const pair of splitFromRight(element, ';')) {
      const [, name, value = ''] = /^(for|host|proto)=(.*)$/i.exec(pair) ?? []
      if (name) hop[name.toLowerCase()] ??= value.replace(/^"(.*)"$/, '$1')
    }
    yield hop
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
