import { mkdir, open, rename, rm } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { Refusal } from '../refusal.js'
import { syncFolder } from '../sync-folder.js'
import { type BlobStore, type LocalFile, MissingBlob, type Span } from './blob-store.js'
import { storingFailure } from './spool.js'

/** Blobs as files in a folder. A file that is put must be on the same file system, as the spool's are. */
export class FolderStore implements BlobStore {
  private readonly folder: string

  constructor(folder: string) {
    this.folder = resolve(folder)
  }

  async put(key: string, file: LocalFile): Promise<void> {
    const path = join(this.folder, key)
    try {
      const handle = await open(file.path, 'r+')
      await handle.sync().finally(() => handle.close())
      await mkdir(dirname(path), { recursive: true, mode: 0o700 })
      await rename(file.path, path)
      await Promise.all([dirname(path), this.folder].map(syncFolder))
    } catch (error) {
      throw storingFailure(error)
    }
  }

  async read(key: string, span?: Span): Promise<AsyncIterable<Uint8Array>> {
    const handle = await open(join(this.folder, key)).catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ENOENT') throw new MissingBlob('the media_path folder')
      throw new Refusal('unavailable', `The file cannot be read from the media_path folder (${cause.code})`, { cause })
    })
    return handle.createReadStream(span && { start: span.start, end: span.end - 1 })
  }

  delete(key: string): Promise<void> {
    return rm(join(this.folder, key), { force: true })
  }
}
