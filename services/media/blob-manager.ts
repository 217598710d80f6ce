import type { Logger } from '../logging/logger.js'
import { Refusal } from '../refusal.js'
import { blobsToDelete, claimBlobs, forgetBlobs, markOverdueBlobs, reserveBlobs } from '../store/media/loose-blobs.js'
import { blobsOf, lockUploads, releaseBlobs, type UploadBlobs } from '../store/media/uploads.js'
import type { Store, Transaction } from '../store/store.js'
import type { Clock } from '../time/clock.js'
import { HOUR, MINUTE } from '../time/units.js'
import { type BlobStore, freshKey, type LocalFile } from './blob-store.js'
import type { Spool } from './spool.js'

/** After this long, an upload that has not been committed is taken for that of a dead process. */
const ABANDONED_AFTER = 6 * HOUR
const SWEEP_EVERY = 10 * MINUTE
const BATCH = 100

type Level = keyof Logger

export interface BlobManagerParts {
  store: Store
  blobs: BlobStore
  spool: Spool
  clock: Clock
  logger: Logger
}

/**
 * Keeps the blob store consistent with the database, even if a process crashes. A key is added to `loose_blobs` before
 * its bytes are written, and removed in the commit that refers to it. It is added again in the commit that drops the
 * last reference, and removed only once its bytes are deleted.
 */
export class BlobManager {
  private removing: Promise<void> = Promise.resolve()
  private cancelSweep: (() => void) | undefined

  constructor(private readonly parts: BlobManagerParts) {}

  /** Stores a file and its preview durably, and then runs `refer`, which saves an upload that refers to them. */
  async keep<T>(
    file: LocalFile,
    preview: LocalFile | undefined,
    refer: (transaction: Transaction, blobs: UploadBlobs) => Promise<T>,
  ): Promise<T> {
    const { store, blobs, clock } = this.parts
    const keys = { hash: file.hash, blob: freshKey(file), preview_blob: preview ? freshKey(preview) : null }
    await store.write((transaction) => reserveBlobs(transaction, blobsOf(keys), clock.now() + ABANDONED_AFTER))
    let level: Level = 'warn'
    try {
      await blobs.put(keys.blob, file)
      if (preview && keys.preview_blob) await blobs.put(keys.preview_blob, preview)
      return await store.write(async (transaction) => {
        await lockUploads(transaction)
        if (await claimBlobs(transaction, blobsOf(keys))) return refer(transaction, keys)
        throw new Refusal('unavailable', 'Storing the upload took too long: send it again')
      })
    } catch (error) {
      // What stopped the upload is reported by the caller, and is likely to stop the clearing up too. A sweep will warn.
      level = 'debug'
      // A commit that seemed to fail may have happened, so the database decides whether the bytes are needed.
      await this.attempt(() => store.write((transaction) => releaseBlobs(transaction, keys)), level)
      throw error
    } finally {
      await this.deleteMarked(level)
    }
  }

  /** Removes the bytes that no name refers to any more. What fails now is left for the next sweep. */
  deleteMarked(level: Level = 'warn'): Promise<void> {
    const { store, blobs } = this.parts
    return this.enqueue(async () => {
      for (let keys = await blobsToDelete(store, BATCH); keys.length > 0; keys = await blobsToDelete(store, BATCH)) {
        for (const key of keys) await blobs.delete(key)
        await store.write((transaction) => forgetBlobs(transaction, keys), { freesSpace: true })
      }
    }, level)
  }

  /** Clears away what killed processes left, now and from time to time. */
  start(): void {
    const { store, spool, clock } = this.parts
    this.cancelSweep = clock.after(SWEEP_EVERY, () => this.start())
    void this.enqueue(async () => {
      await spool.removeOlderThan(clock.now() - ABANDONED_AFTER)
      await store.write((transaction) => markOverdueBlobs(transaction, clock.now()))
    })
    void this.deleteMarked()
  }

  async stop(): Promise<void> {
    this.cancelSweep?.()
    await this.removing
  }

  private enqueue(work: () => Promise<void>, level: Level = 'warn'): Promise<void> {
    this.removing = this.removing.then(() => this.attempt(work, level))
    return this.removing
  }

  private attempt(work: () => Promise<void>, level: Level): Promise<void> {
    return work().catch((error: unknown) => {
      // A refusal names a cause that the operator can fix, and a stack trace would only hide that.
      const details = error instanceof Refusal ? { detail: error.message } : { err: error }
      this.parts.logger[level](details, 'Could not remove unused media yet')
    })
  }
}
