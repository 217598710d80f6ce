import { hasType, objectOf, objectsOf } from '../../../services/federation/vocabulary/document.js'
import type { Cursor } from '../../../services/store/federation/collections.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { ACTIVITY_JSON } from '../../activitypub/representations.js'
import { upcomingOf } from '../calendar/upcoming.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { activityCards } from './activities.js'
import { type Listing, listing } from './listing.js'
import { localPerson } from './people.js'
import { summaryOf } from './profiles.js'

const ON_HOME = { actors: 60, calendars: 60, posts: 6 }
/** Hashtags have no index, so a page looks through this many batches of the timeline. */
const TAG_READS = 100

/** An actor that says it is not `discoverable` is left off, with its calendars and posts. */
export async function homePage(context: PageContext): Promise<Page> {
  const { locale, iris, instanceDetails } = context
  const all = await context.actors.list()
  const listed = all.filter(({ profile }) => profile.discoverable !== false)
  const shown = listed.slice(0, ON_HOME.actors)
  const owned = await Promise.all(
    shown.map(async (actor) => (await context.saved.list(actor.name)).map((calendar) => ({ actor, calendar }))),
  )
  const calendars = owned.flat().slice(0, ON_HOME.calendars)
  const cards: Values[] = []
  for (const { actor, calendar } of calendars) {
    cards.push({ ...(await context.calendarCards.card(calendar)), person: localPerson(context, actor) })
  }
  const owners = new Set(listed.map(({ iri }) => iri))
  const { entries, paging } = await timeline(context, undefined, ({ owner }) => owners.has(owner), {
    size: ON_HOME.posts,
  })
  const home = {
    fresh: all.length === 0,
    unnamed: instanceDetails.name === iris.host,
    firstActor: shown[0]?.name ?? 'club',
    actors: shown.map((actor) => ({ person: localPerson(context, actor), actor: { summary: summaryOf(actor) } })),
    otherActors: listed.length > shown.length && locale.count('more-accounts', listed.length - shown.length),
    calendars: cards,
    upcoming:
      calendars.length > 0
        ? [
            await upcomingOf(
              context,
              calendars.map(({ calendar }) => calendar),
            ),
          ]
        : [],
    activities: entries,
    older: paging.older && iris.public + paging.older,
  }
  const { name, summary = locale.say('home-description', name) } = instanceDetails
  return { template: 'home.html', title: name, description: summary, url: iris.root, values: { home } }
}

/** The public posts, or with `tag=` those that have one hashtag. */
export async function timelinePage(context: PageContext, cursor?: Cursor): Promise<Page> {
  const { locale, iris, instanceDetails, query } = context
  const tag = query.get('tag')?.trim().replace(/^#/, '')
  const heading = tag && `#${excerpt(tag, 100)}`
  const { entries, paging } = tag
    ? await timeline(context, cursor, (activity) => hasHashtag(activity, tag), { reads: TAG_READS })
    : await timeline(context, cursor, () => true)
  return {
    template: 'timeline.html',
    title: heading ? `${heading} · ${instanceDetails.name}` : locale.say('public-posts-on', instanceDetails.name),
    url: tag ? iris.hashtag(tag) : iris.public,
    alternates: tag ? {} : { [ACTIVITY_JSON]: iris.public },
    values: {
      timeline: { activities: entries, tag: heading },
      paging: tag
        ? { newer: undefined, older: paging.older && `${paging.older}&tag=${encodeURIComponent(tag)}` }
        : paging,
    },
  }
}

function timeline(
  context: PageContext,
  cursor: Cursor | undefined,
  isWanted: (activity: StoredDocument) => boolean,
  limits?: { size?: number; reads?: number },
): Promise<Listing> {
  const cards = async (items: string[]): Promise<Values[]> => {
    const wanted = (await context.documents.listed(items, undefined)).filter(isWanted).map(({ iri }) => iri)
    return activityCards(context, wanted, ['Create', 'Announce'])
  }
  return listing(context, { iri: context.iris.public }, cursor, cards, limits)
}

function hasHashtag({ document }: StoredDocument, name: string): boolean {
  const folded = (text: unknown): string => String(text).replace(/^#/, '').normalize('NFC').toLowerCase()
  return objectsOf(objectOf(document.object)?.tag).some(
    (tag) => hasType(tag, 'Hashtag') && folded(tag.name) === folded(name),
  )
}
