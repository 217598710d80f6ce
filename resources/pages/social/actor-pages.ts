import type { LocalActor } from '../../../services/federation/actors/actors.js'
import { postsCollection } from '../../../services/federation/documents/posts.js'
import { type ActorPart, actorPart } from '../../../services/federation/iris.js'
import type { Message } from '../../../services/languages/locale.js'
import type { Cursor } from '../../../services/store/federation/collections.js'
import { ACTIVITY_JSON } from '../../activitypub/representations.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { activityCards } from './activities.js'
import { listing } from './listing.js'
import { localPerson, personCards } from './people.js'
import { postCards } from './posts.js'
import { ATOM_TYPE, feedAddress, profileHead, summaryOf } from './profiles.js'

interface Listed {
  title: Message
  empty: Message
  as: 'activities' | 'people' | 'posts' | 'liked'
  cards(context: PageContext, items: string[]): Promise<Values[]>
}

const COLLECTIONS: Partial<Record<ActorPart, Listed>> = {
  outbox: { title: 'activity', empty: 'no-activity', as: 'activities', cards: activityCards },
  followers: { title: 'followers', empty: 'no-followers', as: 'people', cards: personCards },
  following: { title: 'following', empty: 'no-following', as: 'people', cards: personCards },
  liked: { title: 'liked', empty: 'no-liked', as: 'liked', cards: likedCards },
  featured: { title: 'pinned', empty: 'no-pinned', as: 'posts', cards: postCards },
}

export function hasPage(part: ActorPart): boolean {
  return part in COLLECTIONS
}

export async function profilePage(context: PageContext, actor: LocalActor, cursor?: Cursor): Promise<Page> {
  const host = actor.iri
  const { name, handle, avatar } = localPerson(context, actor)
  const pins = cursor ? [] : (await context.collections.page({ iri: actorPart(host, 'featured'), host })).items
  const unpinned = (items: string[]): string[] => items.filter((item) => !pins.includes(item))
  const { entries, paging } = await listing(context, { iri: postsCollection(host), host }, cursor, (items) =>
    postCards(context, unpinned(items)),
  )
  const calendars = cursor ? [] : await context.calendarCards.of(actor.name)
  return {
    template: 'profile.html',
    title: `${name} (${handle})`,
    description: summaryOf(actor),
    url: host,
    image: avatar,
    alternates: { [ACTIVITY_JSON]: host, [ATOM_TYPE]: feedAddress(actor) },
    values: {
      ...(await profileHead(context, actor, 'objects')),
      actor: { calendars, pinned: await postCards(context, pins), posts: entries, activity: actorPart(host, 'outbox') },
      paging,
    },
  }
}

export async function collectionPage(
  context: PageContext,
  actor: LocalActor,
  part: ActorPart,
  cursor?: Cursor,
): Promise<Page> {
  const listed = COLLECTIONS[part]
  if (!listed) throw new Error(`An actor's ${part} has no page`)
  const { as, cards } = listed
  const [title, empty] = [listed.title, listed.empty].map((key) => context.locale.say(key))
  const iri = actorPart(actor.iri, part)
  const { entries, paging } = await listing(context, { iri, host: actor.iri }, cursor, (items) => cards(context, items))
  const list = { title, empty, activities: [], people: [], posts: [], liked: [], [as]: entries }
  return {
    template: 'collection.html',
    title: `${title} · ${localPerson(context, actor).name}`,
    url: iri,
    alternates: { [ACTIVITY_JSON]: iri },
    values: { ...(await profileHead(context, actor, part)), list, paging },
  }
}

/** A post on another server of which we hold no copy is listed by its address. */
async function likedCards(context: PageContext, iris: string[]): Promise<Values[]> {
  const cards = iris.map(async (iri): Promise<Values[]> => {
    const [card] = await postCards(context, [iri])
    const link = !card && !context.iris.isLocal(iri) && shownLink(iri)
    return card || link ? [{ ...card, entry: { link } }] : []
  })
  return (await Promise.all(cards)).flat()
}
