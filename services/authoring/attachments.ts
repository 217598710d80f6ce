import { basename } from 'node:path'
import type { Attachment } from '../media/attachment.js'
import type { IncomingFile, MediaLibrary, Owner } from '../media/media-library.js'
import { Refusal, refusalIn } from '../refusal.js'

/** A file to upload along with a post or a profile. Errors call it by its `label`. */
export interface AttachedFile extends IncomingFile {
  label: string
}

export function uploadsAreOff(): Refusal {
  return new Refusal(
    'forbidden',
    'Uploads are off: add media_path: ("media", "turnout-data/media") to the configuration',
  )
}

/**
 * Stores files for an actor, who need not exist yet, and hands `use` their attachment objects in order.
 * If a file is refused, or `use` refuses, none of them is kept.
 */
export async function withAttachments<T>(
  library: MediaLibrary | undefined,
  { owner, files, imagesOnly }: { owner: Owner; files: AttachedFile[]; imagesOnly?: boolean },
  use: (attachments: Attachment[]) => Promise<T>,
): Promise<T> {
  if (files.length === 0) return use([])
  if (!library) throw uploadsAreOff()
  const attachments: Attachment[] = []
  try {
    for (const file of files) {
      const attachment = await library.add(owner, file).catch((error) => Promise.reject(refusalIn(file.label, error)))
      attachments.push(attachment)
      if (imagesOnly && attachment.type !== 'Image') {
        throw new Refusal('unsupported', `${file.label} is ${attachment.mediaType}: give an image`)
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
