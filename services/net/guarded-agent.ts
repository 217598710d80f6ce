import { isIP, type LookupFunction } from 'node:net'
import { Agent, buildConnector } from 'undici'
import { type AddressPolicy, CONNECT_OPTIONS } from './addresses.js'
import { FetchFailure } from './fetch-failure.js'
import { HostLookup } from './host-lookup.js'

/**
 * Connects only to addresses that the policy allows. The check is part of the socket's own name look-up,
 * so a name cannot resolve to one address for the check and to another for the connection.
 */
export function guardedAgent(allows: AddressPolicy, timeout: number): Agent {
  const hosts = new HostLookup()
  const checkedLookup: LookupFunction = (hostname, options, done) => {
    hosts.addresses(hostname).then(
      (found) => {
        const allowed = found.filter(({ address }) => allows(address))
        const [first] = allowed
        if (!first) return done(refusal(), [])
        return options.all ? done(null, allowed) : done(null, first.address, first.family)
      },
      (error) => done(error, []),
    )
  }
  const connect = buildConnector({ lookup: checkedLookup, timeout, ...CONNECT_OPTIONS })
  return new Agent({
    // The request has one deadline, which may be later than undici's five minutes.
    headersTimeout: 0,
    bodyTimeout: 0,
    // Cookies and a Content-Security-Policy can pass Node's 16 KiB.
    maxHeaderSize: 128 * 1024,
    // Node makes no look-up for a literal address.
    connect: (options, done) =>
      isIP(options.hostname) && !allows(options.hostname) ? done(refusal(), null) : connect(options, done),
  })
}

function refusal(): FetchFailure {
  return new FetchFailure('address', 'The address is not public: set allow_private_addresses to true to reach it')
}
