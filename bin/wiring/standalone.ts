import type { Config } from '../../services/config/config.js'
import { MemoryBudget } from '../../services/events/memory-budget.js'
import type { PreparedQuery } from '../../services/events/query/prepare.js'
import { parseDefinition, queryOfFile } from '../../services/events/query/prepare.js'
import { QueryRunner } from '../../services/events/query-runner.js'
import { AllowList } from '../../services/events/sources/allow-list.js'
import { readLocalFile } from '../../services/events/sources/local-file.js'
import { feedAddress } from '../../services/events/sources/share-links.js'
import { readSnapshot } from '../../services/events/sources/snapshot.js'
import { SourceCache } from '../../services/events/sources/source-cache.js'
import { SourceFetcher } from '../../services/events/sources/source-fetcher.js'
import { SourceLoader } from '../../services/events/sources/source-loader.js'
import { unsignedPeers } from '../../services/events/sources/unsigned-peers.js'
import { anyAddress, isPublicAddress } from '../../services/net/addresses.js'
import { HttpClient } from '../../services/net/http-client.js'
import { systemClock } from '../../services/time/clock.js'
import { VERSION } from '../version.js'

export interface Standalone {
  /** Reads the query. A feed or calendar file is treated as a query for all its events. */
  prepare(): Promise<PreparedQuery>
  runner: QueryRunner
  close(): Promise<void>
}

/** What `turnout query` runs on: no server and no data folder. A query in a local file may reach private addresses. */
export function openStandalone(config: Config, address: URL): Standalone {
  const isFile = address.protocol === 'file:'
  const settings = { ...config, allow_private_addresses: config.allow_private_addresses || isFile }
  const clock = systemClock
  const http = new HttpClient({
    allows: settings.allow_private_addresses ? anyAddress : isPublicAddress,
    seconds: config.limits.fetch_seconds,
    userAgent: `Turnout/${VERSION}`,
  })
  const peers = unsignedPeers(new AllowList(config.events.allow).guard(http), clock, settings)
  const fetcher = new SourceFetcher(http, peers, settings)
  const loader = new SourceLoader(new SourceCache({ fetcher, clock, settings }), {
    readFile: async (file, options) =>
      readSnapshot(await fetcher.snapshotOf(await readLocalFile(file, settings)), settings, options),
  })
  return {
    async prepare() {
      const document = await (isFile ? readLocalFile(address, settings) : fetcher.fetchQuery(feedAddress(address)))
      const linked = await fetcher.followLink(document)
      const query = await (linked ? queryOfFile(linked, settings) : parseDefinition(document, settings))
      return { key: '', query, size: 0 }
    },
    runner: new QueryRunner({ loader, budget: new MemoryBudget(config.limits), clock, settings }),
    close: () => http.close(),
  }
}
