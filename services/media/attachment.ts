import type { AsObject } from '../federation/vocabulary/document.js'
import type { Upload } from '../store/media/uploads.js'
import { PREVIEW_TYPE } from './images/images.js'
import { BYTE_LIMITS } from './images/mastodon-limits.js'

const TYPES = new Map([
  ['image', 'Image'],
  ['video', 'Video'],
  ['audio', 'Audio'],
])

export type Attachment = AsObject & { type: string; mediaType: string; url: string }

/** An upload as a Note's `attachment` or an actor's `icon`. Mastodon and GoToSocial want `url` as a plain string. */
export function attachmentOf(upload: Upload, uploadsIri: string): Attachment {
  const { name, media_type, alt, width, height, blurhash, preview_blob } = upload
  const url = `${uploadsIri}/${encodeURIComponent(name)}`
  return {
    type: TYPES.get(media_type.slice(0, 5)) ?? 'Document',
    mediaType: media_type,
    url,
    ...(alt && { name: alt }),
    ...(preview_blob && { width, height, blurhash }),
    // The size decides whether other servers get the preview instead.
    ...(preview_blob && upload.size >= BYTE_LIMITS.profile && { contentSize: upload.size }),
    ...(preview_blob && { icon: { type: 'Image', mediaType: PREVIEW_TYPE, url: `${url}/preview` } }),
  }
}
