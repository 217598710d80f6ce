import { escapeAttribute } from 'entities/escape'
import { toHtml, tokenize } from '../../markup/text-to-html.js'
import { optionally, Refusal } from '../../refusal.js'
import { type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import type { Lookups } from '../activities/rules.js'
import { authorOf } from '../activities/subjects.js'
import { accountAt } from '../actors/account.js'
import type { LocalActor } from '../actors/actors.js'
import {
  addressingOf,
  EVERYONE,
  FOLLOWERS,
  namedReaders,
  reachesFollowers,
  readersOf,
  union,
} from '../documents/audience.js'
import { maySee } from '../documents/visibility.js'
import { actorPart } from '../iris.js'
import { locateLocally } from '../relations/locate.js'
import { parseHandle } from '../remote/handle.js'
import {
  type AsObject,
  hasType,
  idOf,
  idsOf,
  isPublic,
  objectOf,
  objectsOf,
  PUBLIC,
  valuesOf,
} from '../vocabulary/document.js'

type Visibility = 'public' | 'unlisted' | 'followers' | 'direct'

export interface TypedNote {
  text: string
  /** By default public, or for a reply that of its parent. */
  visibility?: Visibility
  /** A content warning. */
  summary?: string
  replyTo?: string
  /** A tag such as `de`. By default the actor's. */
  language?: string
}

interface Mention {
  href: string
  name: string
  /** The page that a reader of the post is led to. */
  page?: string
}

interface Parent {
  iri: string
  visibility: Visibility
  author?: Mention
  /** The group that it was posted in, such as a Lemmy community. That passes replies on, so it gets only public ones. */
  group?: string
  /** Those to whom the actor wrote, if it is the actor's own direct post. */
  recipients: Mention[]
}

/** Plain text as HTML, with what it names. */
interface Rendered {
  properties: { content: string; source: AsObject }
  mentions: Mention[]
  hashtags: AsObject[]
  /** The handles that cannot be found, and so stay text. */
  unknown: string[]
}

/** Turns what a person typed into a post. */
export class Composer {
  constructor(private readonly lookups: Lookups) {}

  /** Makes a Note of plain text, with its links, tags and audience. `unknown` are the handles that stayed text. */
  async note(actor: LocalActor, typed: TypedNote): Promise<{ note: AsObject; unknown: string[] }> {
    const { lookups } = this
    const { properties, mentions, hashtags, unknown } = await render(lookups, typed.text)
    const parent = typed.replyTo === undefined ? undefined : await findParent(lookups, actor, typed.replyTo)
    const visibility = typed.visibility ?? parent?.visibility ?? 'public'
    const people = others(actor, [
      parent?.author,
      ...(visibility === 'direct' ? (parent?.recipients ?? []) : []),
      ...mentions,
    ])
    if (visibility === 'direct' && (people.length === 0 || unknown.length > 0)) {
      const cause = unknown.length > 0 ? `${unknown.join(', ')} cannot be found` : 'this one mentions nobody'
      const why = typed.visibility ? '' : '. It is direct because its parent is: --visibility changes that'
      throw new Refusal('invalid', `A direct post goes to those whom it mentions as @name@host, and ${cause}${why}`)
    }
    const group = visibility === 'public' || visibility === 'unlisted' ? parent?.group : undefined
    const note = {
      type: 'Note',
      ...properties,
      ...(typed.language && { inLanguage: typed.language }),
      ...(typed.summary && { summary: asWarning(typed.summary), sensitive: true }),
      ...(parent && { inReplyTo: parent.iri }),
      ...audience(visibility, actorPart(actor.iri, 'followers'), union(idsOf([...people, group]))),
      ...(group && { audience: group }),
      tag: [...people, ...hashtags],
    }
    return { note, unknown }
  }

  /** The properties that give a post new text. Its audience cannot change, so those in `unaddressed` are not told. */
  async edit(
    actor: LocalActor,
    { iri, readers, document }: StoredDocument,
    text: string,
  ): Promise<{ patch: AsObject; unknown: string[]; unaddressed: string[] }> {
    const { properties, mentions, hashtags, unknown } = await render(this.lookups, text)
    const parent = await selectDocument(this.lookups.store, idOf(document.inReplyTo) ?? '')
    // A parent's author and a direct post's recipients are mentioned whatever the text says.
    // The link of a mention leads to the actor's page, which may not be its id.
    const cameFromText = ({ href, name }: AsObject): boolean =>
      reachesFollowers(readers) &&
      href !== parent?.owner &&
      [`"${escapeAttribute(String(href))}"`, `>${name}</a>`].some((link) => String(document.content).includes(link))
    const kept = objectsOf(document.tag).filter((tag) =>
      hasType(tag, 'Mention') ? !cameFromText(tag) : !hasType(tag, 'Hashtag'),
    )
    const people = others(actor, mentions)
    const tag = withTags(kept, [...people, ...hashtags])
    const unaddressed = people.filter(({ href }) => !readers.includes(href)).map(({ name }) => name)
    return { patch: { id: iri, ...properties, contentMap: null, mediaType: null, tag }, unknown, unaddressed }
  }

  /** ActivityPub section 3.3: a client's Create or Update may give its text as a plain `source` alone. */
  async withContent(actor: LocalActor, activity: AsObject): Promise<AsObject> {
    const object = objectOf(activity.object)
    if (!object || !hasType(activity, 'Create', 'Update')) return activity
    const text = object.content == null && object.contentMap == null ? plainSourceOf(object) : undefined
    if (hasType(activity, 'Create')) return text === undefined ? activity : this.created(actor, activity, object, text)
    const post = await selectDocument(this.lookups.store, object.id ?? '')
    if (post?.owner !== actor.iri || text === undefined) return activity
    const { patch } = await this.edit(actor, post, text)
    return { ...activity, object: { ...object, ...patch, tag: withTags(valuesOf(object.tag), objectsOf(patch.tag)) } }
  }

  /** Those whom a public post mentions join its `cc`. Any other post goes only where the client addressed it. */
  private async created(actor: LocalActor, activity: AsObject, object: AsObject, text: string): Promise<AsObject> {
    const { lookups } = this
    const { properties, mentions, hashtags } = await render(lookups, text)
    const replyTo = idOf(object.inReplyTo)
    const parent = replyTo === undefined ? undefined : await optionally(findParent(lookups, actor, replyTo))
    const readers = readersOf(addressingOf(activity, object), undefined)
    const isForEveryone = readers.includes(EVERYONE)
    const author = isForEveryone || readers.includes(parent?.author?.href ?? '') ? parent?.author : undefined
    const people = others(actor, [author, ...mentions])
    const group = isForEveryone && object.audience == null ? parent?.group : undefined
    const added = isForEveryone ? union(idsOf([...people, group])).filter((iri) => !readers.includes(iri)) : []
    const tag = withTags(valuesOf(object.tag), [...people, ...hashtags])
    return {
      ...activity,
      object: {
        ...object,
        ...properties,
        mediaType: null,
        tag,
        ...(group && { audience: group }),
        cc: [...valuesOf(object.cc), ...added],
      },
    }
  }
}

async function render(lookups: Lookups, typed: string): Promise<Rendered> {
  const tokens = tokenize(typed)
  const distinct = (kind: string): string[] => [
    ...new Set(tokens.filter((token) => token.kind === kind).map(({ text }) => text)),
  ]
  const found = await Promise.all(
    distinct('mention').map(async (text) => [text, await mentioned(lookups, text)] as const),
  )
  const mentions = new Map(found)
  const tagHref = (name: string): string => lookups.iris.hashtag(name.slice(1))
  const linkOf = (text: string): string | undefined => mentions.get(text)?.page ?? mentions.get(text)?.href
  const content = toHtml(tokens, ({ kind, text }) => (kind === 'hashtag' ? tagHref(text) : linkOf(text)))
  return {
    properties: { content, source: { content: typed, mediaType: 'text/plain' } },
    mentions: found.flatMap(([, mention]) => (mention ? { href: mention.href, name: mention.name } : [])),
    hashtags: distinct('hashtag').map((name) => ({ type: 'Hashtag', href: tagHref(name), name })),
    unknown: found.filter(([text, mention]) => !mention && text.lastIndexOf('@') > 0).map(([text]) => text),
  }
}

/** The text that a post was made from, if that is plain. */
function plainSourceOf({ source }: AsObject): string | undefined {
  const { content, mediaType } = objectOf(source) ?? {}
  return typeof content === 'string' && /^text\/plain\s*(;|$)/i.test(String(mediaType)) ? content : undefined
}

/** One Mention tag for each of these people but the actor. */
function others(actor: LocalActor, people: (Mention | undefined)[]): (Mention & AsObject)[] {
  const byIri = new Map(people.flatMap((person) => (person ? [[person.href, person]] : [])))
  byIri.delete(actor.iri)
  return [...byIri.values()].map((mention) => ({ type: 'Mention', ...mention }))
}

function withTags(present: unknown[], added: AsObject[]): unknown[] {
  const named = new Set(idsOf(present))
  return [...present, ...added.filter((tag) => !named.has(idOf(tag) ?? ''))]
}

function audience(visibility: Visibility, followers: string, people: string[]): AsObject {
  return {
    public: { to: [PUBLIC], cc: [followers, ...people] },
    unlisted: { to: [followers], cc: [PUBLIC, ...people] },
    followers: { to: [followers], cc: people },
    direct: { to: people },
  }[visibility]
}

/** `summary` is HTML, but Mastodon shows a Note's as it is. So only what HTML would misread is escaped. */
function asWarning(text: string): string {
  return text.replace(/&(?=#|\w{2})/g, '&amp;').replace(/<(?=[a-z/!?])/gi, '&lt;')
}

async function mentioned(lookups: Lookups, text: string): Promise<Mention | undefined> {
  const name = text.lastIndexOf('@') > 0 ? text : `${text}@${lookups.iris.host}`
  const href = await optionally(locateLocally(lookups, name).then((local) => local ?? lookups.peers.locate(name)))
  if (href === undefined) return undefined
  const { iris, peers } = lookups
  const remote = iris.isLocal(href) ? undefined : await optionally(peers.actor(href))
  if (remote && remote.handle?.split('@')[1] !== parseHandle(name)?.host) await peers.confirmHandle(remote.id)
  return { href, name, page: idsOf(remote?.document.url).find((url) => /^https?:\/\//.test(url)) }
}

/** The post behind an IRI, or behind the address of its page. */
async function findParent(lookups: Lookups, actor: LocalActor, reference: string): Promise<Parent> {
  const { store, iris, actors, peers } = lookups
  const stored = await selectDocument(store, reference)
  const known =
    stored && stored.deletedAt === undefined && (await maySee(store, actor.iri, stored)) ? stored : undefined
  if (!known && iris.isLocal(reference)) throw new Refusal('missing', `There is no post at ${reference} to reply to`)
  const parent =
    known?.document ?? (await peers.fetch(reference, { signer: await actors.signer(actor.iri), orPage: true }))
  const author = known?.owner ?? authorOf(parent)
  const remote = author === undefined || iris.isLocal(author) ? undefined : await optionally(peers.actor(author))
  const visibility = visibilityOf(parent, known?.readers ?? readersOf(parent, remote?.followers))
  const mention = async (href: string): Promise<Mention> => {
    const { handle } = await accountAt(lookups, href)
    return { href, name: handle ? `@${handle}` : href }
  }
  const isOwnDirect = author === actor.iri && visibility === 'direct'
  return {
    iri: String(parent.id),
    visibility,
    author: author === undefined ? undefined : await mention(author),
    group: idsOf(parent.audience).find((iri) => !isPublic(iri) && !iris.isLocal(iri)),
    recipients: await Promise.all((isOwnDirect ? namedReaders(readersOf(parent, undefined)) : []).map(mention)),
  }
}

function visibilityOf({ to, audience }: AsObject, readers: string[]): Visibility {
  if (!readers.includes(EVERYONE)) return readers.includes(FOLLOWERS) ? 'followers' : 'direct'
  return idsOf([to, audience].flat()).some(isPublic) ? 'public' : 'unlisted'
}
