import type { Reader } from '../../store/store.js'
import { blocks } from '../relations/blocks.js'
import { follows } from '../relations/follows.js'
import { type Addressed, EVERYONE, FOLLOWERS, scopesSeenBy } from './audience.js'

/** May this actor, or an anonymous reader, read the document? */
export async function maySee(
  store: Reader,
  reader: string | undefined,
  { owner, readers }: Addressed,
): Promise<boolean> {
  if (reader === undefined) return readers.includes(EVERYONE)
  if (reader === owner) return true
  if (await blocks(store, owner, reader)) return false
  if (readers.includes(EVERYONE) || readers.includes(reader)) return true
  return readers.includes(FOLLOWERS) && follows(store, reader, owner)
}

/** The scopes that a reader sees in the collections of `host`. One whom it blocks sees none. */
export async function visibleScopes(
  store: Reader,
  reader: string | undefined,
  host: string | undefined,
): Promise<string[]> {
  if (reader === undefined || host === undefined) return [EVERYONE]
  if (await blocks(store, host, reader)) return []
  return scopesSeenBy(reader, reader === host || (await follows(store, reader, host)))
}
