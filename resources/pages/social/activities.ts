import { idOf } from '../../../services/federation/vocabulary/document.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import type { ServerContext } from '../../shared/context.js'
import { shownLink } from '../links.js'
import type { Values } from '../rendering/fill.js'
import { personAt } from './people.js'
import { postCards, publicDocument, publishedAt } from './posts.js'

const VERBS = new Map([
  ['Create', 'posted'],
  ['Update', 'edited a post'],
  ['Delete', 'deleted a post'],
  ['Announce', 'shared a post'],
  ['Like', 'liked a post'],
  ['Dislike', 'disliked a post'],
  ['Follow', 'followed an account'],
  ['Accept', 'accepted a request'],
  ['Reject', 'declined a request'],
  ['Undo', 'took something back'],
  ['Add', 'pinned a post'],
  ['Remove', 'unpinned a post'],
])

/** These activities link to their object, even if it is not stored here. */
const LINKED = ['Announce', 'Like', 'Dislike', 'Follow']

/** What an activity did, as the rest of a sentence that starts with its actor. */
export function verbOf({ type, owner, document }: StoredDocument): string {
  if (type === 'Update' && idOf(document.object) === owner) return 'updated their profile'
  return VERBS.get(type) ?? `sent an activity of type ${type}`
}

export async function activityCard(context: ServerContext, activity: StoredDocument): Promise<Values> {
  const { iri, type, owner, document } = activity
  const object = idOf(document.object)
  const posts = await postCards(context, [object])
  const people = type === 'Follow' && object ? [{ person: await personAt(context, object) }] : []
  const isElsewhere = LINKED.includes(type) && !context.iris.isLocal(object ?? '')
  return {
    activity: {
      url: shownLink(iri),
      verb: verbOf(activity),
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
export async function activityCards(context: ServerContext, iris: string[], types?: string[]): Promise<Values[]> {
  const found = await Promise.all(iris.map((iri) => publicDocument(context, iri)))
  const wanted = found.flatMap((activity) => (activity && (!types || types.includes(activity.type)) ? activity : []))
  const cards = await Promise.all(wanted.map((activity) => activityCard(context, activity)))
  return types ? cards.filter(({ activity = {} }) => activity.link || hasEntries(activity.posts)) : cards
}

function hasEntries(list: unknown): boolean {
  return Array.isArray(list) && list.length > 0
}
