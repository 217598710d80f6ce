import { open } from 'node:fs/promises'
import { basename } from 'node:path'
import { fileRefusal } from '../../services/file-refusal.js'
import type { Attachment } from '../../services/media/attachment.js'
import type { MediaLibrary, Owner } from '../../services/media/media-library.js'
import { Refusal, refusalIn } from '../../services/refusal.js'
import type { Services } from '../wiring/services.js'
import { Progress } from './progress.js'

export interface AttachedFile {
  path: string
  alt?: string
  /** For an actor's icon or banner. */
  imageOnly?: boolean
}

/**
 * Stores local files for an actor, who need not exist yet, and hands `use` their attachment objects in order.
 * If a file is refused, or `use` refuses, none of them is kept.
 */
export async function withAttachments<T>(
  { media: { library } }: Services,
  owner: Owner,
  files: AttachedFile[],
  use: (attachments: Attachment[]) => Promise<T>,
): Promise<T> {
  if (files.length === 0) return use([])
  if (!library)
    throw new Refusal(
      'forbidden',
      'Uploads are off: add media_path: ("media", "turnout-data/media") to the configuration',
    )
  const attachments: Attachment[] = []
  try {
    for (const file of files) {
      const attachment = await store(library, owner, file)
      attachments.push(attachment)
      if (file.imageOnly && attachment.type !== 'Image') {
        throw new Refusal('unsupported', `${file.path} is ${attachment.mediaType}: give an image`)
      }
    }
    return await use(attachments)
  } catch (error) {
    // After any other error, the post may have been stored, and need its files.
    if (error instanceof Refusal)
      await Promise.allSettled(attachments.map(({ url }) => library.remove(owner, basename(url))))
    throw error
  }
}

async function store(library: MediaLibrary, owner: Owner, { path, alt }: AttachedFile): Promise<Attachment> {
  const handle = await open(path).catch((error) => Promise.reject(fileRefusal(error, `Cannot read ${path}`)))
  const found = await handle.stat()
  const progress = new Progress(basename(path), found.size)
  try {
    if (found.isDirectory()) throw new Refusal('invalid', 'It is a folder, not a file')
    const read = (): AsyncIterable<Uint8Array> => progress.watch(handle.createReadStream())
    return await library.add(owner, { length: found.size, read, alt: () => alt })
  } catch (error) {
    throw refusalIn(path, error)
  } finally {
    progress.clear()
    await handle.close()
  }
}
