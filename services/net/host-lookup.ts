import type { LookupAddress } from 'node:dns'
import { lookup, Resolver } from 'node:dns/promises'
import { readFile } from 'node:fs/promises'
import { isIP } from 'node:net'
import { setTimeout as pause } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import { Semaphore } from '../concurrency/semaphore.js'
import { SingleFlight } from '../concurrency/single-flight.js'
import { errorCode } from '../error-code.js'

const HOSTS_FILE = process.platform === 'win32' ? `${process.env.SystemRoot}/System32/drivers/etc/hosts` : '/etc/hosts'

/** Milliseconds for which a name whose servers failed is not looked up again. */
const FAILURE_TTL = 30_000
/** Some name servers never answer for one kind of address. This many milliseconds are left for the second kind. */
const SECOND_FAMILY_WAIT = 250

/** Multicast DNS and the search domains may know these, and only the system can ask them. */
const LOCAL_NAME = /^[^.]+$|\.(local|localhost)$/
const SERVER_FAILURE = new Set(['ETIMEOUT', 'ESERVFAIL'])

/**
 * Finds hosts' addresses, so that a dead name delays only its own requests. The system's `getaddrinfo` has two threads
 * for the whole process, the database's connections included. So DNS is asked directly, which takes no thread. The
 * system is asked only about names that DNS does not know, and one at a time.
 */
export class HostLookup {
  private readonly running = new SingleFlight<LookupAddress[]>()
  private readonly failures = new LRUCache<string, Error>({ max: 10_000, ttl: FAILURE_TTL })
  private readonly system = new Semaphore(1)

  addresses(name: string): Promise<LookupAddress[]> {
    return this.running.share(name, () => this.find(name))
  }

  private async find(name: string): Promise<LookupAddress[]> {
    const listed = await inHostsFile(name)
    if (listed.length > 0) return listed
    const failure = this.failures.get(name)
    if (failure) throw failure
    try {
      const found = LOCAL_NAME.test(name) ? [] : await inDns(name)
      return found.length > 0 ? found : await this.system.run(() => lookup(name, { all: true }))
    } catch (error) {
      if (error instanceof Error && errorCode(error) === 'EAI_AGAIN') this.failures.set(name, error)
      throw error
    }
  }
}

async function inHostsFile(name: string): Promise<LookupAddress[]> {
  const text = await readFile(HOSTS_FILE, 'latin1').catch(() => '')
  const lines = text.toLowerCase().split('\n')
  return lines
    .filter((line) => line.includes(name))
    .flatMap((line) => {
      const [address = '', ...names] = line.replace(/#.*/, '').trim().split(/\s+/)
      return isIP(address) && names.includes(name) ? [{ address, family: isIP(address) }] : []
    })
}

/** Returns nothing for a name that DNS does not know. If its servers fail, throws the code that `getaddrinfo` would. */
async function inDns(name: string): Promise<LookupAddress[]> {
  const resolver = new Resolver({ timeout: 2500, tries: 2 })
  const queries = [resolver.resolve4(name), resolver.resolve6(name)]
  Promise.any(queries)
    .then(() => pause(SECOND_FAMILY_WAIT, undefined, { ref: false }))
    .then(
      () => resolver.cancel(),
      () => {},
    )
  const answers = await Promise.allSettled(queries)
  const found = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []))
  const hasFailed = answers.some((answer) => 'reason' in answer && SERVER_FAILURE.has(errorCode(answer.reason) ?? ''))
  if (found.length === 0 && hasFailed) throw Object.assign(new Error('The name servers failed'), { code: 'EAI_AGAIN' })
  return found.map((address) => ({ address, family: isIP(address) }))
}
