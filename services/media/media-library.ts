import type { Config } from '../config/config.js'
import { countedChunks } from '../counted-chunks.js'
import type { LocalActor } from '../federation/actors/actors.js'
import { collectionDocument, pageDocument, pageOf } from '../federation/documents/paging.js'
import type { AsObject } from '../federation/vocabulary/document.js'
import { Refusal } from '../refusal.js'
import { selectActor } from '../store/federation/actors.js'
import type { Cursor } from '../store/federation/collections.js'
import {
  bytesUsed,
  countUploads,
  deleteUploads,
  findUpload,
  saveUpload,
  selectUploads,
  type Upload,
} from '../store/media/uploads.js'
import type { Reader, Store } from '../store/store.js'
import type { Clock } from '../time/clock.js'
import { type Attachment, attachmentOf } from './attachment.js'
import type { BlobManager } from './blob-manager.js'
import { type BlobStore, hashInKey, type LocalFile } from './blob-store.js'
import { type FileFormat, formatOf } from './file-format.js'
import { checkedName, freshName, keptName } from './file-name.js'
import { stripGps } from './gps/strip-gps.js'
import type { Picture } from './images/decoding.js'
import { Images, PREVIEW_TYPE } from './images/images.js'
import type { Chunks, Spool, SpoolWriter } from './spool.js'

export type Owner = Pick<LocalActor, 'name'>

export interface IncomingFile {
  /** Without one, a fresh name is picked. */
  name?: string
  /** The length and the media type, as the sender declared them. */
  length?: number
  type?: string
  /** Not called if the upload can be refused unread. */
  read(): Chunks
  /** Asked once the bytes are read, since in a form it may come after them. */
  alt?(): string | undefined
}

export interface StoredFile {
  type: string
  length: number
  /** Changes whenever the bytes do. */
  tag: string
  storedAt: number
  read(start: number, end: number): Promise<AsyncIterable<Uint8Array>>
}

export interface MediaParts {
  store: Store
  blobs: BlobStore
  spool: Spool
  blobManager: BlobManager
  clock: Clock
  limits: Config['limits']
  /** The IRI that actors' names are put after. It ends in a slash. */
  root: string
}

/** The files that actors have uploaded. */
export class MediaLibrary {
  private readonly images: Images

  constructor(private readonly parts: MediaParts) {
    this.images = new Images(parts.limits.image_pixels)
  }

  /** Resolves once the file is whole and durable. If it fails, nothing is left of it and nothing has changed. */
  async add(owner: Owner, incoming: IncomingFile): Promise<Attachment> {
    const { store, spool, blobManager, clock } = this.parts
    const chosenName = incoming.name === undefined ? undefined : checkedName(incoming.name)
    const checkSize = await this.sizeCheck(store, owner, chosenName)
    checkSize(incoming.length ?? 0)

    const upload = await spool.use(async (write) => {
      const received = await write(countedChunks(incoming.read(), checkSize))
      const alt = checkedAlt(incoming.alt?.())
      const { file, format, picture } = await this.prepare(received, incoming.type, write)
      const preview = picture && (await write([picture.preview]))
      return blobManager.keep(file, preview, async (transaction, blobs) => {
        // Meanwhile the actor may have been deleted, or other uploads may have used up its quota.
        const actor = await selectActor(transaction, owner.name.toLowerCase())
        if (actor?.deleted_at) throw new Refusal('gone', `The actor ${actor.name} was deleted`)
        const checkAgain = await this.sizeCheck(transaction, owner, chosenName)
        checkAgain(file.size)
        const upload: Upload = {
          ...blobs,
          actor: owner.name,
          name: chosenName ?? freshName(format.extension),
          media_type: format.type,
          size: file.size,
          alt,
          width: picture?.width ?? null,
          height: picture?.height ?? null,
          blurhash: picture?.blurhash ?? null,
          preview_size: preview?.size ?? null,
          stored_at: clock.now(),
        }
        await saveUpload(transaction, upload)
        return upload
      })
    })
    return attachmentOf(upload, this.iriOf(owner))
  }

  async find(owner: Owner, name: string): Promise<{ original: StoredFile; preview?: StoredFile } | undefined> {
    const kept = keptName(name)
    const upload = kept && (await findUpload(this.parts.store, owner.name, kept))
    if (!upload) return undefined
    const stored = (key: string, type: string, length: number, tag: string): StoredFile => ({
      type,
      length,
      tag,
      storedAt: upload.stored_at,
      read: (start, end) => this.parts.blobs.read(key, end - start < length ? { start, end } : undefined),
    })
    const { blob, media_type, size, hash, preview_blob, preview_size } = upload
    const original = stored(blob, media_type, size, hash)
    if (!preview_blob || !preview_size) return { original }
    return { original, preview: stored(preview_blob, PREVIEW_TYPE, preview_size, hashInKey(preview_blob)) }
  }

  /** The collection of an actor's uploads, or with a cursor one of its pages. */
  async listing(owner: Owner, cursor: Cursor | undefined): Promise<AsObject> {
    const { store } = this.parts
    const iri = this.iriOf(owner)
    const total = await countUploads(store, owner.name)
    if (!cursor) return collectionDocument(iri, total)
    const page = await pageOf((from, limit) => selectUploads(store, owner.name, from, limit), cursor)
    return pageDocument(iri, total, cursor, { ...page, items: page.items.map((upload) => attachmentOf(upload, iri)) })
  }

  async remove(owner: Owner, name: string): Promise<void> {
    await this.parts.store.write((transaction) => deleteUploads(transaction, owner.name, checkedName(name)), {
      freesSpace: true,
    })
    await this.parts.blobManager.deleteMarked()
  }

  iriOf(owner: Owner): string {
    return this.parts.root + owner.name
  }

  private async prepare(
    received: LocalFile,
    declaredType: string | undefined,
    write: SpoolWriter,
  ): Promise<{ file: LocalFile; format: FileFormat; picture?: Picture }> {
    const format = await formatOf(received.path, declaredType)
    if (format.type.startsWith('image/hei')) {
      return this.prepare(await write([await this.images.heicToJpeg(received, format.type)]), undefined, write)
    }
    const file = await stripGps(received, format.type)
    return { file, format, picture: await this.images.describe(file, format.type) }
  }

  private async sizeCheck(reader: Reader, owner: Owner, replaced = ''): Promise<(size: number) => void> {
    const { upload_bytes, actor_bytes } = this.parts.limits
    const used = await bytesUsed(reader, owner.name, replaced)
    return (size) => {
      if (size > upload_bytes) {
        throw new Refusal('too-large', `The file is larger than ${upload_bytes} bytes (limits.upload_bytes)`)
      }
      if (used + size > actor_bytes) {
        const quota = `${used} of ${actor_bytes} bytes (limits.actor_bytes)`
        throw new Refusal('too-large', `The file does not fit: ${owner.name} has used ${quota}. Delete some uploads`)
      }
    }
  }
}

function checkedAlt(alt: string | undefined): string | null {
  if (alt?.includes('\0')) throw new Refusal('invalid', 'The alt text holds a NUL character: send plain text')
  return alt?.trim() || null
}
