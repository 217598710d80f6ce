import { Semaphore } from '../../concurrency/semaphore.js'
import type { Logger } from '../../logging/logger.js'
import {
  deleteSnapshot,
  deleteWithdrawal,
  insertWithdrawal,
  replaceSnapshot,
  selectSnapshot,
  selectSnapshotHash,
  selectWithdrawal,
  trimSnapshots,
} from '../../store/events/source-snapshots.js'
import type { Store, Transaction } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import type { SourceSnapshot } from './snapshot.js'

/** Anyone may run a query, so this is all that the sources of unsaved queries may take. */
const MOST_UNSAVED = { copies: 1000, bytes: 256 * 2 ** 20 }

/** The last good snapshot of each source, for when it fails after a restart. */
export class StoredSnapshots {
  private readonly writes = new Semaphore(1)

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly logger: Logger,
    private readonly mostUnsaved = MOST_UNSAVED,
  ) {}

  hashOf(key: string): Promise<string | undefined> {
    return selectSnapshotHash(this.store, key)
  }

  async find(key: string): Promise<SourceSnapshot | undefined> {
    const row = await selectSnapshot(this.store, key)
    if (!row) return undefined
    const { format, body, hash, url, charset, etag, last_modified } = row
    const [label, tag, date] = [charset, etag, last_modified].map((value) => value ?? undefined)
    return { format, body, hash, url, charset: label, etag: tag, lastModified: date }
  }

  /** One at a time, since a commit that several large ones shared would hold up every request. */
  save(key: string, snapshot: SourceSnapshot): Promise<void> {
    return this.writes.run(() => this.write(key, snapshot))
  }

  /** Notes that a source is withdrawn. Once it has been so for this long, its snapshot is dropped, which gives true. */
  async dropIfWithdrawnFor(key: string, duration: number): Promise<boolean> {
    const now = this.clock.now()
    const since = await selectWithdrawal(this.store, key)
    if (since === undefined || since > now) {
      await this.change((transaction) => insertWithdrawal(transaction, key, now, now - 4 * duration))
      return false
    }
    if (now - since < duration) return false
    await this.change((transaction) => deleteSnapshot(transaction, key))
    return true
  }

  async endWithdrawal(key: string): Promise<void> {
    if ((await selectWithdrawal(this.store, key)) === undefined) return
    await this.change((transaction) => deleteWithdrawal(transaction, key))
  }

  private write(key: string, { charset, etag, lastModified, ...rest }: SourceSnapshot): Promise<void> {
    const labels = { charset: charset ?? null, etag: etag ?? null, last_modified: lastModified ?? null }
    const size = rest.body.length + rest.url.length
    return this.change(async (transaction) => {
      await replaceSnapshot(transaction, { ...rest, ...labels, source: key, size, stored_at: this.clock.now() })
      await trimSnapshots(transaction, this.mostUnsaved, this.clock.now())
    })
  }

  /** A failed write, as on a full disk, is only logged: the snapshot can still be served. */
  private async change(write: (transaction: Transaction) => Promise<void>): Promise<void> {
    try {
      await this.store.write(async (transaction) => {
        await transaction.lock('source copies')
        await write(transaction)
      })
    } catch (error) {
      this.logger.error({ err: error }, "A source's copy could not be stored")
    }
  }
}
