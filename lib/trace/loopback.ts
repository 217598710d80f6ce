import { BlockList, isIP } from 'node:net'
import type { ResourceRequest } from '../request/request.js'

const LOOPBACK = new BlockList()
LOOPBACK.addSubnet('127.0.0.0', 8)
LOOPBACK.addAddress('::1', 'ipv6')

/** A proxy on this machine connects from loopback on anyone's behalf, and leaves one of these. */
const PROXY_FIELD = /^(?:via|x-original-.*|x-envoy-.*|.*forwarded.*|.*-(?:real|client|connecting)-?ip|client-ip)$/

/** Why a request cannot be taken for the developer's own, if it cannot. */
export function whyForeign(request: ResourceRequest): string | undefined {
  if (request.remoteAddress === undefined) return "this client's address is unknown: give app.fetch a remoteAddress"
  if (!isLoopback(request.remoteAddress)) return 'this one is elsewhere'
  const field = [...request.headers.keys()].find((name) => PROXY_FIELD.test(name))
  if (field) return `the field ${field} tells of a proxy`
  // DNS rebinding has a stranger's page connect to loopback, but under the stranger's own name.
  const hosts = [request.url, URL.parse(`http://${request.header('host') ?? ''}`)]
  return hosts.every((url) => url && namesLoopback(url)) ? undefined : 'the Host is another: open it at localhost'
}

function namesLoopback({ hostname }: URL): boolean {
  return /(?:^|\.)localhost$/.test(hostname) || isLoopback(hostname.replace(/^\[|\]$/g, ''))
}

function isLoopback(address: string): boolean {
  const version = isIP(address)
  return version !== 0 && LOOPBACK.check(address, version === 6 ? 'ipv6' : 'ipv4')
}
