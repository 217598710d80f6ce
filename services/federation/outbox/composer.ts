import { toHtml, tokenize } from '../../markup/text-to-html.js'
import { optionally, Refusal } from '../../refusal.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Lookups } from '../activities/rules.js'
import { authorOf } from '../activities/subjects.js'
import type { LocalActor } from '../actors/actors.js'
import { EVERYONE, FOLLOWERS, namedReaders, readersOf } from '../documents/audience.js'
import { maySee } from '../documents/visibility.js'
import { actorPart } from '../iris.js'
import { locateLocally } from '../relations/locate.js'
import { type AsObject, idsOf, isPublic, PUBLIC } from '../vocabulary/document.js'

type Visibility = 'public' | 'unlisted' | 'followers' | 'direct'

export interface TypedNote {
  text: string
  /** By default public, or for a reply that of its parent. */
  visibility?: Visibility
  /** A content warning. */
  summary?: string
  replyTo?: string
}

interface Mention {
  href: string
  name: string
}

interface Parent {
  iri: string
  visibility: Visibility
  author?: Mention
  /** Those to whom the actor wrote, if it is the actor's own direct post. */
  recipients: Mention[]
}

/** Turns what a person typed into a post. */
export class Composer {
  constructor(private readonly lookups: Lookups) {}

  /** Makes a Note of plain text, with its links, tags and audience. `unknown` are the handles that stayed text. */
  async note(actor: LocalActor, typed: TypedNote): Promise<{ note: AsObject; unknown: string[] }> {
    const { lookups } = this
    const tokens = tokenize(typed.text)
    const distinct = (kind: string): string[] => [
      ...new Set(tokens.filter((token) => token.kind === kind).map(({ text }) => text)),
    ]
    const found = await Promise.all(
      distinct('mention').map(async (text) => [text, await mentioned(lookups, text)] as const),
    )
    const mentions = new Map(found)
    const unknown = found.filter(([text, mention]) => !mention && text.lastIndexOf('@') > 0).map(([text]) => text)
    const parent = typed.replyTo === undefined ? undefined : await findParent(lookups, actor, typed.replyTo)
    const visibility = typed.visibility ?? parent?.visibility ?? 'public'
    const people = new Map(
      [parent?.author, ...(visibility === 'direct' ? (parent?.recipients ?? []) : []), ...mentions.values()].flatMap(
        (mention) => (mention ? [[mention.href, mention]] : []),
      ),
    )
    people.delete(actor.iri)
    if (visibility === 'direct' && (people.size === 0 || unknown.length > 0)) {
      const cause = unknown.length > 0 ? `${unknown.join(', ')} cannot be found` : 'this one mentions nobody'
      const why = typed.visibility ? '' : '. It is direct because its parent is: --visibility changes that'
      throw new Refusal('invalid', `A direct post goes to those whom it mentions as @name@host, and ${cause}${why}`)
    }
    const tagHref = (name: string): string =>
      `${lookups.iris.public}#${encodeURIComponent(name.slice(1).toLowerCase())}`
    const note = {
      type: 'Note',
      content: toHtml(tokens, ({ kind, text }) => (kind === 'hashtag' ? tagHref(text) : mentions.get(text)?.href)),
      ...(typed.summary && { summary: asWarning(typed.summary), sensitive: true }),
      ...(parent && { inReplyTo: parent.iri }),
      ...audience(visibility, actorPart(actor.iri, 'followers'), [...people.keys()]),
      tag: [
        ...[...people.values()].map((mention) => ({ type: 'Mention', ...mention })),
        ...distinct('hashtag').map((name) => ({ type: 'Hashtag', href: tagHref(name), name })),
      ],
    }
    return { note, unknown }
  }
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
  return href === undefined ? undefined : { href, name }
}

/** The post behind an IRI, or behind the address of its page. */
async function findParent(
  { store, iris, actors, peers }: Lookups,
  actor: LocalActor,
  reference: string,
): Promise<Parent> {
  const stored = await selectDocument(store, reference)
  const known =
    stored && stored.deletedAt === undefined && (await maySee(store, actor.iri, stored)) ? stored : undefined
  if (!known && iris.isLocal(reference)) throw new Refusal('missing', `There is no post at ${reference} to reply to`)
  const parent = known?.document ?? (await peers.fetch(reference, { signer: await actors.signer(actor.iri) }))
  const author = known?.owner ?? authorOf(parent)
  const remote = author === undefined || iris.isLocal(author) ? undefined : await optionally(peers.actor(author))
  const visibility = visibilityOf(parent, known?.readers ?? readersOf(parent, remote?.followers))
  const mention = async (href: string): Promise<Mention> => {
    const name = iris.actorName(href)
    const handle = name === undefined ? (await peers.known(href))?.handle : `${name}@${iris.host}`
    return { href, name: handle ? `@${handle}` : href }
  }
  const isOwnDirect = author === actor.iri && visibility === 'direct'
  return {
    iri: String(parent.id),
    visibility,
    author: author === undefined ? undefined : await mention(author),
    recipients: await Promise.all((isOwnDirect ? namedReaders(readersOf(parent, undefined)) : []).map(mention)),
  }
}

function visibilityOf({ to, audience }: AsObject, readers: string[]): Visibility {
  if (!readers.includes(EVERYONE)) return readers.includes(FOLLOWERS) ? 'followers' : 'direct'
  return idsOf([to, audience].flat()).some(isPublic) ? 'public' : 'unlisted'
}
