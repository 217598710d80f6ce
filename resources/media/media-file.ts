import { type Acceptors, created, type Method, ok, type Providers } from '../../lib/index.js'
import type { StoredFile } from '../../services/media/media-library.js'
import { ACTIVITY_JSON } from '../activitypub/representations.js'
import { MediaResource } from './media-resource.js'

/** An uploaded file: everyone reads it, and its actor puts and deletes it. */
export class MediaFile extends MediaResource<{ name: string; file: string }> {
  protected readonly version: 'original' | 'preview' = 'original'
  private stored: StoredFile | undefined

  override allowedMethods(): Method[] {
    return ['GET', 'PUT', 'DELETE']
  }

  override contentTypesAccepted(): Acceptors {
    return this.acceptsFile(async (file) => {
      const attachment = await this.context.library.add(this.actor, { ...file, name: this.params.file })
      return this.stored ? ok(attachment, ACTIVITY_JSON) : created(attachment.url, attachment, ACTIVITY_JSON)
    })
  }

  /** Every spelling of one file's address takes the same lock. */
  override lockKey(): string {
    return `media ${this.params.name} ${JSON.stringify(this.params.file.normalize())}`
  }

  override async resourceExists(): Promise<boolean> {
    if (!(await super.resourceExists())) return false
    this.stored = (await this.context.library.find(this.actor, this.params.file))?.[this.version]
    return this.stored !== undefined
  }

  override contentTypesProvided(): Providers {
    const { stored } = this
    // An SVG must run no script with this server's origin, and no file be taken for another type.
    this.headers.set('content-security-policy', 'sandbox')
    this.headers.set('x-content-type-options', 'nosniff')
    return stored ? { [stored.type]: () => stored } : {}
  }

  /** There is one representation, and whoever asks for this address wants it (RFC 9110 §12.4.1). */
  override chooseMediaType(): string | undefined {
    return this.stored?.type
  }

  override generateEtag(): string | undefined {
    return this.stored?.tag
  }

  override lastModified(): Date | undefined {
    return this.stored && new Date(this.stored.storedAt)
  }

  /** Without it a cache would guess how long the file stays, and go on showing one that was replaced or deleted. */
  override cacheControl(): string {
    return 'no-cache'
  }

  override deleteResource(): Promise<void> {
    return this.context.library.remove(this.actor, this.params.file)
  }
}

/** The small copy of an image. */
export class MediaPreview extends MediaFile {
  protected override readonly version = 'preview'

  override allowedMethods(): Method[] {
    return ['GET']
  }
}
