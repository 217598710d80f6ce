import { lookup } from 'mime-types'
import type { LocalActor } from '../../federation/actors/actors.js'
import { findLocalPost } from '../../federation/documents/posts.js'
import { activityIri, actorPart, type Iris, objectIri } from '../../federation/iris.js'
import type { Draft, Outbox } from '../../federation/outbox/outbox.js'
import { type AsObject, PUBLIC } from '../../federation/vocabulary/document.js'
import { fingerprint } from '../../fingerprint.js'
import { refusalIn } from '../../refusal.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { SiteFileEntry } from '../../store/sites.js'
import type { Reader, Transaction } from '../../store/store.js'
import { DAY } from '../../time/units.js'
import type { Post } from './posts.js'

/** An older post is not delivered, so that moving a blog in floods nobody. */
const NEWS_FOR = 7 * DAY

export interface ArticleChange {
  type: 'Create' | 'Update' | 'Delete'
  /** Of the post's page. */
  path: string
  isDelivered: boolean
}

export interface ArticlePlan {
  steps: (ArticleChange & { draft: Draft })[]
  /** What to store with each post's page. */
  records: Map<string, Pick<SiteFileEntry, 'article' | 'article_hash'>>
}

/** Keeps an actor's Articles in step with the posts of its site. */
export class Articles {
  constructor(
    private readonly outbox: Outbox,
    private readonly iris: Iris,
  ) {}

  /** Compares the posts with the pages that are served. An Article that the actor deleted by hand stays deleted. */
  async plan(
    reader: Reader,
    actor: LocalActor,
    posts: Post[],
    served: SiteFileEntry[],
    now: number,
  ): Promise<ArticlePlan> {
    const { steps, records }: ArticlePlan = { steps: [], records: new Map() }
    const earlier = new Map(served.map((page) => [page.path, page]))
    const correct = async (type: 'Update' | 'Delete', path: string, iri: string, object: unknown): Promise<void> => {
      if (!(await findLocalPost(reader, this.iris, iri))) return
      steps.push({ type, path, isDelivered: true, draft: { actor, activity: { type, object } } })
    }
    for (const post of posts) {
      const { path, date } = post
      const object = this.articleOf(post, actor)
      const hash = fingerprint(JSON.stringify(object))
      let article = earlier.get(path)?.article
      if (!article) {
        const id = await unusedId(reader, actor, path)
        const activity = { type: 'Create', object, to: [PUBLIC], cc: [actorPart(actor.iri, 'followers')] }
        const isDelivered = date >= now - NEWS_FOR
        const draft = { actor, activity, id, published: Math.min(date, now), isDelivered }
        steps.push({ type: 'Create', path, isDelivered, draft })
        article = objectIri(actor.iri, id)
      } else if (earlier.get(path)?.article_hash !== hash) {
        await correct('Update', path, article, { ...object, id: article })
      }
      records.set(path, { article, article_hash: hash })
    }
    for (const { path, article } of served)
      if (article && !records.has(path)) await correct('Delete', path, article, article)
    return { steps, records }
  }

  async send(transaction: Transaction, { path, draft }: ArticlePlan['steps'][number]): Promise<void> {
    await this.outbox.apply(transaction, draft).catch((error: unknown) => {
      throw refusalIn(path, error)
    })
  }

  /** Mastodon shows all of this but `content`. In an Update, `null` removes what the post no longer has. */
  private articleOf(post: Post, actor: LocalActor): AsObject {
    const { image } = post
    const words = post.keywords.map((keyword) => keyword.replace(/[^\p{L}\p{M}\p{N}_]/gu, '')).filter(Boolean)
    const hashtags = new Map(words.map((word) => [this.iris.hashtag(word), `#${word}`]))
    const mediaType = image && lookup(new URL(image.url).pathname)
    return {
      type: 'Article',
      name: post.title,
      summary: post.summary || null,
      content: post.content,
      url: post.url,
      inLanguage: post.language ?? actor.profile.inLanguage ?? post.pageLanguage ?? null,
      attachment: image
        ? [{ type: 'Image', url: image.url, ...(mediaType && { mediaType }), ...(image.alt && { name: image.alt }) }]
        : null,
      tag: [...hashtags].map(([href, name]) => ({ type: 'Hashtag', href, name })),
    }
  }
}

/**
 * The id is derived from the page, so a server restored from a backup sends the same post again, not a second one.
 * Peers refuse a deleted id, so a post that comes back gets the next unused one.
 */
async function unusedId(reader: Reader, { iri }: LocalActor, path: string): Promise<string> {
  for (let attempt = 0; ; attempt++) {
    const id = fingerprint(iri, 'site/', path, attempt)
    const used =
      (await selectDocument(reader, activityIri(iri, id))) ?? (await selectDocument(reader, objectIri(iri, id)))
    if (!used) return id
  }
}
