import type { Lookups } from '../federation/activities/rules.js'
import { type Account, accountAt } from '../federation/actors/account.js'
import type { LocalActor } from '../federation/actors/actors.js'
import { EVERYONE, reachesFollowers, readersOf } from '../federation/documents/audience.js'
import type { Documents } from '../federation/documents/documents.js'
import { actorPart, objectIri } from '../federation/iris.js'
import { blocks } from '../federation/relations/blocks.js'
import { isActivity } from '../federation/vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, idsOf, objectOf, objectsOf, textOf } from '../federation/vocabulary/document.js'
import { htmlToText } from '../markup/html-to-text.js'
import { selectHiddenAbove } from '../store/accounts/hidden-replies.js'
import { type Cursor, selectItems } from '../store/federation/collections.js'
import { type StoredDocument, selectDocuments } from '../store/federation/documents.js'
import { END_OF_TIME } from '../time/zone.js'

const BATCH_SIZE = 100

/** Why a post is in an inbox. `post` and `boost` are the timeline, and the others are meant for the actor. */
export type EntryKind = 'direct' | 'reply' | 'mention' | 'post' | 'boost'

/** One activity of an inbox. It has a `post` if it brought one that the actor can still read. */
export interface Arrival {
  position: number
  post?: {
    kind: EntryKind
    id: string
    /** The IRI of who sent the activity. */
    sender: string
    /** Missing for a boost of a post that this server does not hold. */
    stored?: StoredDocument
  }
}

/** A received post, in plain text. */
export interface InboxEntry {
  id: string
  kind: EntryKind
  author: Account | null
  boostedBy: Account | null
  published: string | null
  replyTo: string | null
  title: string | null
  /** A content warning, or an article's summary. */
  summary: string | null
  text: string
  attachments: { url: string | null; alt: string | null }[]
  hidden: boolean
}

export function isForActor(kind: EntryKind): boolean {
  return kind !== 'post' && kind !== 'boost'
}

/** Reads an actor's inbox as posts. What was deleted, undone or blocked since it came is left out. */
export class InboxReader {
  constructor(
    private readonly lookups: Lookups,
    private readonly documents: Documents,
  ) {}

  /** Replies, mentions and direct messages, and with `all` the timeline, newest first. `older` is the next `before`. */
  async list(
    actor: LocalActor,
    { all = false, limit, before }: { all?: boolean; limit: number; before?: number },
  ): Promise<{ entries: InboxEntry[]; older?: number }> {
    const entries: InboxEntry[] = []
    for (let last = before; ; ) {
      const arrivals = await this.arrivals(actor, { before: last })
      if (arrivals.length === 0) return { entries }
      for (const { position, post } of arrivals) {
        if (post && (all || isForActor(post.kind))) {
          if (entries.length >= limit) return { entries, older: last }
          entries.push(await this.entry(actor, post))
        }
        last = position
      }
    }
  }

  /** A batch of the inbox, from the cursor outwards. */
  async arrivals(actor: LocalActor, cursor: Cursor, size = BATCH_SIZE): Promise<Arrival[]> {
    const { store } = this.lookups
    const rows = await selectItems(store, actorPart(actor.iri, 'inbox'), [EVERYONE], cursor, size)
    const received = await this.documents.received(
      rows.map(({ item }) => item),
      actor.iri,
    )
    const activities = received.filter(({ type, deletedAt }) => ['Create', 'Announce'].includes(type) && !deletedAt)
    const objects = await selectDocuments(
      store,
      activities.flatMap(({ object }) => object ?? []),
    )
    const posts = new Map<string, Arrival['post']>()
    for (const { iri, type, owner: sender, object: id = '', document } of activities) {
      const stored = objects.get(id)
      // `received` embeds the object only if the actor may read it.
      const embedded = objectOf(document.object)
      const isReadable = stored ? embedded !== undefined && stored.deletedAt === undefined : type === 'Announce'
      if (!id || !isReadable || isActivity(embedded ?? {}) || (await blocks(store, actor.iri, sender))) continue
      posts.set(iri, { kind: stored && type === 'Create' ? kindOf(actor, stored) : 'boost', id, sender, stored })
    }
    return rows.map(({ seq, item }) => ({ position: seq, post: posts.get(item) }))
  }

  private async entry(
    actor: LocalActor,
    { kind, id, sender, stored }: NonNullable<Arrival['post']>,
  ): Promise<InboxEntry> {
    const { lookups } = this
    const document = stored?.document ?? {}
    const published = Date.parse(String(document.published))
    return {
      id,
      kind,
      author: stored ? await accountAt(lookups, stored.owner) : null,
      boostedBy: kind === 'boost' ? await accountAt(lookups, sender) : null,
      published: published > 0 && published < END_OF_TIME ? new Date(published).toISOString() : null,
      replyTo: idOf(document.inReplyTo) ?? null,
      title: textOf(document, 'name') || null,
      summary: htmlToText(textOf(document, 'summary') ?? '') || null,
      text: plainTextOf(document),
      attachments: objectsOf(document.attachment).map((file) => ({
        url: idOf(file.url) ?? idOf(file) ?? null,
        alt: textOf(file, 'name') || null,
      })),
      hidden: (await selectHiddenAbove(lookups.store, actor.iri, id)) !== undefined,
    }
  }
}

/** A post's content as text. Links keep their addresses, but mentions and hashtags read as they were typed. */
export function plainTextOf(document: AsObject): string {
  const content = textOf(document, 'content') ?? ''
  if (/^text\/(plain|markdown)/.test(String(document.mediaType))) return content
  const isTag = /\s(class|rel)="[^"]{0,100}\b(mention|hashtag|tag)\b/
  return htmlToText(
    content.replace(/<a\s[^<>]*>/gi, (link) => (isTag.test(link) ? '<a>' : link)),
    document.id,
  )
}

function kindOf(actor: LocalActor, { readers, document }: StoredDocument): EntryKind {
  // A post with no readers at all had the actor as a blind recipient.
  if (!reachesFollowers(readers) && (readers.length === 0 || readers.includes(actor.iri))) return 'direct'
  if (idOf(document.inReplyTo)?.startsWith(objectIri(actor.iri, ''))) return 'reply'
  const mentions = idsOf(objectsOf(document.tag).filter((tag) => hasType(tag, 'Mention')))
  return [...mentions, ...readersOf(document, undefined)].includes(actor.iri) ? 'mention' : 'post'
}
