import { createHash, randomUUID } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import type { LocalFile } from './blob-store.js'

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>
export type SpoolWriter = (chunks: Chunks) => Promise<LocalFile>

/** The folder where an upload waits until it is whole and has been examined. */
export class Spool {
  private readonly folder: string

  constructor(mediaFolder: string) {
    this.folder = resolve(mediaFolder, '.incoming')
  }

  /** Runs `work`, which may write files, and then removes what is left of them. */
  async use<T>(work: (write: SpoolWriter) => Promise<T>): Promise<T> {
    const paths: string[] = []
    try {
      return await work((chunks) => {
        const path = join(this.folder, randomUUID())
        paths.push(path)
        return this.write(path, chunks)
      })
    } finally {
      await Promise.allSettled(paths.map((path) => rm(path)))
    }
  }

  /** Removes what killed processes left behind. A file that is in use was written to lately. */
  async removeOlderThan(time: number): Promise<void> {
    for (const name of await readdir(this.folder).catch(() => [])) {
      const path = join(this.folder, name)
      const found = await stat(path).catch(() => undefined)
      if (found && found.mtimeMs < time) await rm(path, { force: true })
    }
  }

  private async write(path: string, chunks: Chunks): Promise<LocalFile> {
    const hash = createHash('sha256')
    let size = 0
    async function* measured(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        hash.update(chunk)
        size += chunk.length
        yield chunk
      }
    }
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 })
      await writeFile(path, measured(), { flag: 'wx', mode: 0o600 })
    } catch (error) {
      throw storingFailure(error)
    }
    return { path, size, hash: hash.digest('hex') }
  }
}

/** A problem with the folder is the operator's to fix, so the sender never gets "not found" or "conflict". */
export function storingFailure(error: unknown): unknown {
  const failure = fileRefusal(error, 'Cannot store the upload in the media_path folder')
  const isOfFolder = failure !== error && failure instanceof Refusal && failure.kind !== 'no-space'
  return isOfFolder ? new Refusal('unavailable', failure.message, { cause: error }) : failure
}

/** The same file after some of its bytes were overwritten. */
export async function rehashed(file: LocalFile): Promise<LocalFile> {
  const hash = createHash('sha256')
  for await (const chunk of createReadStream(file.path)) hash.update(chunk)
  return { ...file, hash: hash.digest('hex') }
}
