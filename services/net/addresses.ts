import ipaddr from 'ipaddr.js'

/** Says whether outgoing requests may connect to an IP address. */
export type AddressPolicy = (address: string) => boolean

const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3')
/** RFC 6052: on an IPv6-only network, this is how every IPv4 host is reached. */
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96')

/** Is this an address of the public internet, and no loopback, private, link-local, multicast or reserved one? */
export const isPublicAddress: AddressPolicy = (address) => {
  if (!ipaddr.isValid(address)) return false
  const parsed = ipaddr.process(address)
  if (parsed.kind() === 'ipv4') return parsed.range() === 'unicast'
  if (parsed.match(NAT64)) return ipaddr.fromByteArray(parsed.toByteArray().slice(12)).range() === 'unicast'
  return parsed.match(GLOBAL_UNICAST) && parsed.range() === 'unicast'
}

export const anyAddress: AddressPolicy = () => true

/**
 * Node gives up each of a host's addresses but the last after 250 ms, less than a round trip to the far side of the
 * world. A host there with both kinds of address could never be reached without IPv6 (nodejs/node#54359).
 */
export const CONNECT_OPTIONS = { autoSelectFamilyAttemptTimeout: 1500 }
