import { idOf } from '../../../services/federation/vocabulary/document.js'
import type { Locale, Message } from '../../../services/languages/locale.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import type { Values } from '../rendering/fill.js'
import { personAt } from './people.js'
import { postCards, publicDocument, publishedAt } from './posts.js'

const VERBS = new Map<string, Message>([
  ['Create', 'did-create'],
  ['Update', 'did-update'],
  ['Delete', 'did-delete'],
  ['Announce', 'did-announce'],
  ['Like', 'did-like'],
  ['Dislike', 'did-dislike'],
  ['Follow', 'did-follow'],
  ['Accept', 'did-accept'],
  ['Reject', 'did-reject'],
  ['Undo', 'did-undo'],
  ['Add', 'did-add'],
  ['Remove', 'did-remove'],
])

/** These activities link to their object, even if it is not stored here. */
const LINKED = ['Announce', 'Like', 'Dislike', 'Follow']

/** What an activity did, as the rest of a sentence that starts with its actor. */
export function verbOf({ type, owner, document }: StoredDocument, locale: Locale): string {
  if (type === 'Update' && idOf(document.object) === owner) return locale.say('did-profile')
  return locale.say(VERBS.get(type) ?? 'did-other', type)
}

export async function activityCard(context: PageContext, activity: StoredDocument): Promise<Values> {
  const { iri, type, owner, document } = activity
  const object = idOf(document.object)
  const posts = await postCards(context, [object])
  const people = type === 'Follow' && object ? [{ person: await personAt(context, object) }] : []
  const isElsewhere = LINKED.includes(type) && !context.iris.isLocal(object ?? '')
  return {
    activity: {
      url: shownLink(iri),
      verb: verbOf(activity, context.locale),
      // A post says by itself who posted it, and when.
      evident: type === 'Create' && posts.length > 0,
      ...publishedAt(context, document),
      posts,
      people,
      link: isElsewhere && posts.length + people.length === 0 && shownLink(object),
    },
    person: await personAt(context, owner),
  }
}

/** The cards of those activities that a stranger may read. With `types`, only of these, and with something to show. */
export async function activityCards(context: PageContext, iris: string[], types?: string[]): Promise<Values[]> {
  const found = await Promise.all(iris.map((iri) => publicDocument(context, iri)))
  const wanted = found.flatMap((activity) => (activity && (!types || types.includes(activity.type)) ? activity : []))
  const cards = await Promise.all(wanted.map((activity) => activityCard(context, activity)))
  return types ? cards.filter(({ activity = {} }) => activity.link || hasEntries(activity.posts)) : cards
}

function hasEntries(list: unknown): boolean {
  return Array.isArray(list) && list.length > 0
}
