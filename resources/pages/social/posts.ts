import { objectPart } from '../../../services/federation/iris.js'
import { isActivity } from '../../../services/federation/vocabulary/activity-types.js'
import { type AsObject, hasType, idOf, objectOf, textOf } from '../../../services/federation/vocabulary/document.js'
import type { XmlNode } from '../../../services/markup/tree.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { rfc3339 } from '../../../services/time/format-date.js'
import { requireZone } from '../../../services/time/named-zones.js'
import { END_OF_TIME, toWall } from '../../../services/time/zone.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import { htmlProse, plainProse, previewText } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { addressOf, attachmentsOf } from './attachments.js'
import { eventOf, postedEventDetails } from './event-details.js'
import { personAt } from './people.js'

/** The most characters of a post's text that are shown in a list. */
const LONGEST_IN_LIST = 20_000
const REACTIONS = ['replies', 'shares', 'likes'] as const

/** A document that a stranger may read, and that is still there. */
export async function publicDocument(
  { documents }: PageContext,
  iri: string | undefined,
): Promise<StoredDocument | undefined> {
  const stored = iri === undefined ? undefined : await documents.find(iri, undefined)
  return stored?.deletedAt === undefined ? stored : undefined
}

/** The cards of those of these posts that a stranger may read. */
export async function postCards(context: PageContext, iris: readonly (string | undefined)[]): Promise<Values[]> {
  const found = await Promise.all(iris.map((iri) => publicDocument(context, iri)))
  return Promise.all(found.flatMap((post) => (post && !isActivity(post.document) ? postCard(context, post) : [])))
}

export async function postCard(context: PageContext, stored: StoredDocument, isAlone = false): Promise<Values> {
  const { iri, owner, document } = stored
  const isLocal = context.iris.isLocal(iri)
  const warning = warningOf(document)
  const { images, videos, sounds, files } = attachmentsOf(document, context.site)
  const event = await eventOf(context, document)
  const link = addressOf(document.url)
  const post = {
    url: isLocal ? iri : (link ?? shownLink(iri)),
    link: isLocal && link !== iri && hasType(document, 'Event', 'Article', 'Page') && link,
    alone: isAlone,
    title: excerpt(event ? event.title : textOf(document, 'name'), 300),
    language: Object.keys(objectOf(document.contentMap) ?? {}).find((tag) => /^[a-z]{2,3}(-\w{1,8}){0,4}$/i.test(tag)),
    text: await proseOf(context, stored, isAlone ? Infinity : LONGEST_IN_LIST),
    warning,
    sensitive: !warning && document.sensitive === true && images.length + videos.length > 0,
    images,
    videos,
    sounds,
    files,
    event: event ? [{ event: postedEventDetails(context, event) }] : [],
    parent: shownLink(idOf(document.inReplyTo)),
    ...publishedAt(context, document),
    edited: document.updated !== undefined && document.updated !== document.published,
    reactions: isLocal ? await reactionsTo(context, stored) : [],
  }
  return { post, person: await personAt(context, owner) }
}

/** A post's text, made safe. */
export async function proseOf(
  { iris }: PageContext,
  { iri, document }: StoredDocument,
  longest = LONGEST_IN_LIST,
): Promise<XmlNode | undefined> {
  const isRepeated = warningOf(document) || hasEventStatus(document)
  const text = textOf(document, 'content') ?? (isRepeated ? undefined : textOf(document, 'summary'))
  if (/^text\/(plain|markdown)/.test(String(document.mediaType))) return plainProse(text, longest)
  // In 0.1.0 a hashtag linked to a fragment, which a server never sees.
  return htmlProse(text?.replaceAll(`href="${iris.public}#`, `href="${iris.hashtag('')}`), iri, longest)
}

/** What a link to the post shows. Neither its title, its text nor its picture gets past a content warning. */
export async function previewOf(
  context: PageContext,
  document: AsObject,
): Promise<{ title?: string; description?: string; image?: string; isConcealed?: boolean }> {
  const warning = warningOf(document)
  const title = excerpt(textOf(document, 'name'), 120)
  // On a post with no title and no warning, `sensitive` marks only the pictures, as Mastodon has it.
  if (warning || (title && document.sensitive === true)) return { description: warning, isConcealed: true }
  const event = await eventOf(context, document)
  const when = event && postedEventDetails(context, event)
  const text = previewText(textOf(document, 'content') ?? '')
  return {
    title,
    description: excerpt([when?.date, when?.time, when?.place, text].filter(Boolean).join(' · ')),
    image: document.sensitive === true ? undefined : attachmentsOf(document, context.site).cover,
  }
}

export function publishedAt(
  { config, locale }: PageContext,
  { published }: AsObject,
): Record<string, string | undefined> {
  const instant = typeof published === 'string' ? Date.parse(published) : Number.NaN
  if (!(Math.abs(instant) < END_OF_TIME)) return { date: undefined, instant: undefined }
  return { date: locale.date(toWall(instant, requireZone(config.events.time_zone)), 'long'), instant: rfc3339(instant) }
}

/** A Note's `summary` is a content warning, as Mastodon has it. That of an Article or an Event is a summary. */
function warningOf(document: AsObject): string | undefined {
  const summary = excerpt(previewText(textOf(document, 'summary') ?? ''), 500)
  return document.sensitive === true || hasType(document, 'Note', 'Question') ? summary : undefined
}

/** Calendars publish events with `eventStatus` (FEP-8a8e). Their summary is for Mastodon, and repeats the card. */
function hasEventStatus(document: AsObject): boolean {
  return hasType(document, 'Event') && document.eventStatus !== undefined
}

async function reactionsTo({ collections, locale }: PageContext, { iri, owner }: StoredDocument): Promise<Values[]> {
  const reactions: Values[] = []
  for (const part of REACTIONS) {
    const url = objectPart(iri, part)
    const count = await collections.size({ iri: url, host: owner })
    if (count > 0) reactions.push({ reaction: { url, count: locale.count(`count-${part}`, count) } })
  }
  return reactions
}
