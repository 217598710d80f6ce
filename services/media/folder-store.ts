import { mkdir, open, rename, rm } from 'node:fs/promises'
import { dirname, join, resolve } from 'node:path'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { type BlobStore, type LocalFile, MissingBlob } from './blob-store.js'

/** Blobs as files in a folder. A file that is put must be on the same file system, as the spool's are. */
export class FolderStore implements BlobStore {
  private readonly folder: string

  constructor(folder: string) {
    this.folder = resolve(folder)
  }

  async put(key: string, file: LocalFile): Promise<void> {
    const path = join(this.folder, key)
    try {
      await sync(file.path, 'r+')
      await mkdir(dirname(path), { recursive: true, mode: 0o700 })
      await rename(file.path, path)
      // A new name is durable only once its folder is. Windows cannot open a folder, and has no need to.
      if (process.platform !== 'win32') await Promise.all([sync(dirname(path), 'r'), sync(this.folder, 'r')])
    } catch (error) {
      throw fileRefusal(error, 'Cannot store the upload in the media_path folder')
    }
  }

  async read(key: string, start: number, end: number): Promise<AsyncIterable<Uint8Array>> {
    const handle = await open(join(this.folder, key)).catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ENOENT') throw new MissingBlob('the media_path folder')
      throw new Refusal('unavailable', `The file cannot be read from the media_path folder (${cause.code})`, { cause })
    })
    return handle.createReadStream({ start, end: end - 1 })
  }

  delete(key: string): Promise<void> {
    return rm(join(this.folder, key), { force: true })
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags)
  await handle.sync().finally(() => handle.close())
}
