import { isDeepStrictEqual } from 'node:util'
import { LRUCache } from 'lru-cache'
import { BatchedReads } from '../../concurrency/batched-reads.js'
import { type ActorRow, selectActor } from '../../store/federation/actors.js'
import type { Reader } from '../../store/store.js'
import type { LocalActor } from './actors.js'

/**
 * Returns the same `LocalActor` object while its row is unchanged, so that callers can use it as a cache key. The row
 * is read every time, since another process may have changed it.
 */
export class ActorCache {
  private readonly kept = new LRUCache<string, { row: ActorRow; actor: LocalActor }>({
    maxSize: 4 * 2 ** 20,
    sizeCalculation: ({ row }) => row.profile.length + 4000,
  })
  private readonly reads = new BatchedReads<LocalActor | undefined>()

  constructor(
    private readonly store: Reader,
    private readonly fromRow: (row: ActorRow) => LocalActor,
  ) {}

  find(handle: string): Promise<LocalActor | undefined> {
    return this.reads.share(handle, () => this.read(handle))
  }

  private async read(handle: string): Promise<LocalActor | undefined> {
    const row = await selectActor(this.store, handle)
    if (!row) return undefined
    const kept = this.kept.get(handle)
    if (kept && isDeepStrictEqual(kept.row, row)) return kept.actor
    const actor = this.fromRow(row)
    this.kept.set(handle, { row, actor })
    return actor
  }
}
