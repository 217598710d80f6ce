import type { AccountsTables } from './accounts/tables.js'
import type { EventsTables } from './events/tables.js'
import type { FederationTables } from './federation/tables.js'
import type { InstanceRow } from './instance.js'
import type { MediaTables } from './media/tables.js'
import type { SiteFileRow } from './sites.js'
import type { TransportTables } from './transport/tables.js'

/**
 * Every table, as the last migration leaves it. One set of queries serves SQLite and PostgreSQL, so a time is
 * milliseconds in a `bigint`, a flag is 0 or 1, and a document is JSON in a `text`.
 */
export interface Schema extends FederationTables, TransportTables, MediaTables, EventsTables, AccountsTables {
  /** Facts about the data itself: `version` and `root_iri`. */
  facts: { name: string; value: string }
  instance: InstanceRow
  site_files: SiteFileRow
}
