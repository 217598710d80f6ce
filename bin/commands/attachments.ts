import { createReadStream } from 'node:fs'
import { access, constants, stat } from 'node:fs/promises'
import { basename } from 'node:path'
import type { AttachedFile } from '../../services/authoring/attachments.js'
import { fileRefusal } from '../../services/file-refusal.js'
import { Refusal } from '../../services/refusal.js'
import { Progress } from './progress.js'

/** A local file to upload. A terminal shows the progress. */
export async function attachedFile(path: string, alt?: string): Promise<AttachedFile> {
  const found = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error) => Promise.reject(fileRefusal(error, `Cannot read ${path}`)))
  if (found.isDirectory()) throw new Refusal('invalid', `${path}: It is a folder, not a file`)
  async function* read(): AsyncGenerator<Uint8Array> {
    const progress = new Progress(basename(path), found.size)
    try {
      yield* progress.watch(createReadStream(path))
    } finally {
      progress.clear()
    }
  }
  return { label: path, length: found.size, read, alt: () => alt }
}
