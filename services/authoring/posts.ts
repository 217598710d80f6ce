import type { LocalActor } from '../federation/actors/actors.js'
import type { Composer, TypedNote } from '../federation/outbox/composer.js'
import type { Outbox } from '../federation/outbox/outbox.js'
import type { MediaLibrary } from '../media/media-library.js'
import { Refusal } from '../refusal.js'
import type { AttachedFile } from './attachments.js'
import { withAttachments } from './attachments.js'

export interface NewPost extends TypedNote {
  files: AttachedFile[]
}

/** Makes posts of what a person typed and attached. */
export class PostAuthoring {
  constructor(
    private readonly composer: Composer,
    private readonly outbox: Outbox,
    private readonly library: MediaLibrary | undefined,
  ) {}

  /** Returns the post's IRI, and the mentioned handles that could not be found and so stay text. */
  async publish(actor: LocalActor, { files, ...typed }: NewPost): Promise<{ iri: string; unknown: string[] }> {
    if (typed.text.trim() === '' && files.length === 0) {
      throw new Refusal('invalid', 'The post is empty', { hint: 'give some text, or --attach a file' })
    }
    const { note, unknown } = await this.composer.note(actor, typed)
    const { object } = await withAttachments(this.library, { owner: actor, files }, (attachment) =>
      this.outbox.publish(actor, { ...note, attachment }),
    )
    return { iri: String(object), unknown }
  }
}
