import { type Acceptors, created, HttpError, type Method, type Outcome, type Providers } from '../../lib/index.js'
import type { IncomingFile } from '../../services/media/media-library.js'
import { cursorOf } from '../activitypub/paging.js'
import { ACTIVITY_JSON, providesDocument } from '../activitypub/representations.js'
import { MediaResource } from './media-resource.js'
import { UploadForm } from './upload-form.js'

/** Extra bytes allowed in a form for its boundaries and the headers of its parts. */
const FRAMING_BYTES = 16 * 1024
const NAMELESS_PUT =
  "A PUT needs the file's name: add /FILE to the address, or a final slash, after which curl -T adds the name itself"

/** An actor's uploads, for that actor alone: its `endpoints.uploadMedia`, and the list of what it holds. */
export class MediaFolder extends MediaResource {
  override allowedMethods(): Method[] {
    return ['GET', 'POST']
  }

  protected override isOwnersOnly(): boolean {
    return true
  }

  override contentTypesAccepted(): Acceptors {
    const { library, config } = this.context
    const add = async (file: IncomingFile): Promise<Outcome> => {
      const attachment = await library.add(this.actor, file)
      return created(attachment.url, attachment, ACTIVITY_JSON)
    }
    return {
      ...this.acceptsFile(add),
      'multipart/form-data': (body) =>
        add(new UploadForm(body, library.iriOf(this.actor), config.limits.document_bytes)),
    }
  }

  override maxBodyBytes(): number {
    const isForm = this.request.body.type === 'multipart/form-data'
    return super.maxBodyBytes() + (isForm ? this.context.config.limits.document_bytes + FRAMING_BYTES : 0)
  }

  override contentTypesProvided(): Providers {
    return providesDocument(() => this.context.library.listing(this.actor, cursorOf(this.request)))
  }

  override cacheControl(): string {
    return 'private, no-cache'
  }

  override errorTypesProvided(error: HttpError): Promise<Providers> {
    const isNameless = error.status === 405 && this.request.method === 'PUT'
    return super.errorTypesProvided(isNameless ? new HttpError(405, NAMELESS_PUT) : error)
  }
}
