import type { Lookups } from '../federation/activities/rules.js'
import type { LocalActor } from '../federation/actors/actors.js'
import type { Composer, TypedNote } from '../federation/outbox/composer.js'
import type { Outbox } from '../federation/outbox/outbox.js'
import { valuesOf } from '../federation/vocabulary/document.js'
import type { MediaLibrary } from '../media/media-library.js'
import { Refusal } from '../refusal.js'
import type { AttachedFile } from './attachments.js'
import { withAttachments } from './attachments.js'
import { findOwnPost } from './find-post.js'
import type { Uploads } from './uploads.js'

export interface NewPost extends TypedNote {
  files: AttachedFile[]
}

/** Makes, changes and deletes posts, from what a person typed and attached. */
export class PostAuthoring {
  constructor(
    private readonly lookups: Lookups,
    private readonly composer: Composer,
    private readonly outbox: Outbox,
    private readonly library: MediaLibrary | undefined,
    private readonly uploads: Uploads,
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

  /** Replaces a post's text. `unaddressed` are the mentioned handles outside its audience, which cannot change. */
  async edit(
    actor: LocalActor,
    reference: string,
    { text }: { text: string },
  ): Promise<{ iri: string; unknown: string[]; unaddressed: string[] }> {
    const post = await findOwnPost(this.lookups, actor, reference)
    if (text.trim() === '' && valuesOf(post.document.attachment).length === 0) {
      throw new Refusal('invalid', 'The post would be empty: give some text, or delete it')
    }
    const { patch, ...handles } = await this.composer.edit(actor, post, text)
    await this.outbox.publish(actor, { type: 'Update', object: patch })
    return { iri: post.iri, ...handles }
  }

  /** Deletes a post, and those of its uploads that nothing else of the actor uses. `files` names these. */
  async delete(
    actor: LocalActor,
    reference: string,
    { keepMedia = false } = {},
  ): Promise<{ iri: string; files: string[] }> {
    const { iri, document } = await findOwnPost(this.lookups, actor, reference)
    await this.outbox.publish(actor, { type: 'Delete', object: iri })
    return { iri, files: keepMedia ? [] : await this.uploads.deleteUnusedOf(actor, document) }
  }
}
