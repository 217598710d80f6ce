import { createHash } from 'node:crypto'
import { type BlobStore, DeniedBlob, hashInKey, MissingBlob } from '../media/blob-store.js'
import { Refusal } from '../refusal.js'
import { blobsInUse, usersOfBlob } from '../store/copy/reading.js'
import type { Reader, Store } from '../store/store.js'
import type { AddRecord } from './archive-writer.js'
import type { BackupParts, Watch } from './parts.js'

/** Copies blobs into a backup, each once, while a server may be adding and removing them. */
export class MediaCopy {
  /** The uploads whose bytes were missing or damaged before the backup began. */
  readonly flawed = new Set<string>()
  private readonly done = new Set<string>()
  private lastRead: string | undefined
  /** A denial that is not yet known to mean a missing file. */
  private denial: DeniedBlob | undefined

  constructor(
    private readonly parts: BackupParts,
    private readonly store: Store,
    private readonly add: AddRecord,
  ) {}

  /** Copies the blobs that `reader` refers to. Returns their count, or undefined if one was removed meanwhile. */
  async catchUp(reader: Reader): Promise<number | undefined> {
    const inUse = await blobsInUse(reader)
    const wanted = [...inUse].filter(([key]) => !this.done.has(key))
    const bytes = wanted.reduce((sum, [, size]) => sum + size, 0)
    const watch = this.parts.startStage('media', bytes)
    let isComplete = true
    for (const [key] of wanted) {
      if (await this.copy(key, watch)) this.done.add(key)
      else isComplete = false
    }
    await this.checkDenial()
    return isComplete ? inUse.size : undefined
  }

  /** A denied blob is missing only if another is readable: bad credentials must not give a backup without files. */
  private async checkDenial(): Promise<void> {
    const { denial, lastRead, parts } = this
    if (!denial) return
    if (!lastRead || !parts.media) throw denial
    for await (const _ of bytesOf(parts.media.blobs, lastRead)) break
    this.denial = undefined
  }

  /** Says whether the blob is settled: copied, or lost for good. */
  private async copy(key: string, watch: Watch): Promise<boolean> {
    const { media } = this.parts
    if (!media)
      throw new Refusal('invalid', 'There are uploads, but media_path is not set: set it as the server has it')
    const hash = createHash('sha256')
    let records = 0
    try {
      for await (const chunk of watch(bytesOf(media.blobs, key))) {
        if (records++ === 0) await this.add('file', key)
        hash.update(chunk)
        await this.add('bytes', chunk)
      }
    } catch (error) {
      if (records > 0) throw error
      const users = await usersOfBlob(this.store, key)
      if (users.length === 0) return false
      if (error instanceof DeniedBlob) this.denial = error
      else if (!(error instanceof MissingBlob)) throw error
      for (const user of users) this.flawed.add(user)
      return true
    }
    this.lastRead = key
    if (hash.digest('hex') !== hashInKey(key))
      for (const user of await usersOfBlob(this.store, key)) this.flawed.add(user)
    return true
  }
}

/** The blob is opened only as it is read, so no failure leaves it open. A bucket can break off in the middle of one. */
async function* bytesOf(blobs: BlobStore, key: string): AsyncGenerator<Uint8Array> {
  const chunks = await blobs.read(key)
  try {
    yield* chunks
  } catch (cause) {
    throw new Refusal('unavailable', 'Reading an upload from the media store broke off: run the backup again', {
      cause,
    })
  }
}
