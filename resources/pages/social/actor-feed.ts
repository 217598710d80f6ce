import type { Providers } from '../../../lib/index.js'
import { postsCollection } from '../../../services/federation/documents/posts.js'
import { objectsOf } from '../../../services/federation/vocabulary/document.js'
import { fingerprint } from '../../../services/fingerprint.js'
import { print } from '../../../services/markup/print.js'
import { element, type XmlElement } from '../../../services/markup/tree.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { rfc3339 } from '../../../services/time/format-date.js'
import { ActorResource } from '../../shared/actor-resource.js'
import type { PageContext } from '../page-context.js'
import { addressOf } from './attachments.js'
import { eventOf, postedEventDetails } from './event-details.js'
import { localPerson } from './people.js'
import { previewOf, proseOf } from './posts.js'
import { ATOM_TYPE, feedAddress, summaryOf } from './profiles.js'

const MOST_ENTRIES = 40
const MOST_ENCLOSURES = 24

/** An actor's latest public posts, as Atom (RFC 4287). It is the same for every reader. */
export class ActorFeed extends ActorResource {
  private xml: Promise<string> | undefined

  override contentTypesProvided(): Providers {
    return { [`${ATOM_TYPE}; charset=utf-8`]: () => this.written() }
  }

  /** Feed readers ask for all kinds of types. */
  override chooseMediaType(): string {
    return ATOM_TYPE
  }

  override async generateEtag(): Promise<string> {
    return fingerprint(await this.written())
  }

  override cacheControl(): string {
    return 'no-cache'
  }

  private written(): Promise<string> {
    this.xml ??= this.write()
    return this.xml
  }

  private async write(): Promise<string> {
    const { actor } = this
    const context = await this.pageContext()
    const view = { iri: postsCollection(actor.iri), host: actor.iri }
    const { items } = await context.collections.page(view, {}, MOST_ENTRIES)
    const posts = await context.documents.listed(items, undefined)
    const { name, avatar } = localPerson(context, actor)
    const changed = ({ document }: StoredDocument): number =>
      timeOf(document.updated ?? document.published) ?? actor.createdAt
    const feed = element('feed', { xmlns: 'http://www.w3.org/2005/Atom' }, [
      ...texts({
        id: feedAddress(actor),
        title: name,
        subtitle: summaryOf(actor),
        updated: rfc3339(Math.max(actor.createdAt, ...posts.map(changed))),
        icon: avatar,
      }),
      element('author', {}, texts({ name, uri: actor.iri })),
      element('link', { rel: 'self', type: ATOM_TYPE, href: feedAddress(actor) }),
      element('link', { rel: 'alternate', type: 'text/html', href: actor.iri }),
      ...(await Promise.all(posts.map((post) => entryOf(context, post, changed(post))))),
    ])
    return `<?xml version="1.0" encoding="utf-8"?>\n${print([feed], 'xml')}\n`
  }
}

/** A reader cannot fold a post away, so one with a content warning gives only that, and its link. */
async function entryOf(context: PageContext, post: StoredDocument, changed: number): Promise<XmlElement> {
  const { iri, document } = post
  const { title, description, isConcealed } = await previewOf(context, document)
  const event = await eventOf(context, document)
  const when = event && postedEventDetails(context, event)
  const facts = when ? [element('p', {}, [when.date, when.time, when.place].filter(Boolean).join(' · '))] : []
  const prose = await proseOf(context, post)
  const files =
    isConcealed || document.sensitive === true ? [] : objectsOf(document.attachment).slice(0, MOST_ENCLOSURES)
  return element('entry', {}, [
    ...texts({
      id: iri,
      title: title ?? excerpt(description, 80) ?? context.locale.say('posted-on', context.locale.date(changed, 'long')),
      published: rfc3339(timeOf(document.published) ?? changed),
      updated: rfc3339(changed),
    }),
    element('link', { rel: 'alternate', type: 'text/html', href: iri }),
    ...files.flatMap((file) => {
      const [href, type] = [addressOf(file), file.mediaType]
      return href && typeof type === 'string' && type !== 'text/html'
        ? element('link', { rel: 'enclosure', type, href })
        : []
    }),
    ...(isConcealed
      ? []
      : [element('content', { type: 'html' }, print([...facts, ...(prose ? [prose] : [])], 'html'))]),
  ])
}

function texts(values: Record<string, string | undefined>): XmlElement[] {
  return Object.entries(values).flatMap(([name, text]) => (text ? element(name, {}, text) : []))
}

function timeOf(value: unknown): number | undefined {
  return (typeof value === 'string' && Date.parse(value)) || undefined
}
