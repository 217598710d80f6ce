import type { Cursor } from '../../../services/store/federation/collections.js'
import { ACTIVITY_JSON } from '../../activitypub/representations.js'
import type { ServerContext } from '../../shared/context.js'
import type { Page } from '../page-renderer.js'
import { counted } from '../wording.js'
import { activityCards } from './activities.js'
import { listing } from './listing.js'
import { localPerson } from './people.js'
import { summaryOf } from './profiles.js'

const ON_HOME = { actors: 60, calendars: 60, posts: 6 }

/** An actor that says it is not `discoverable` is left off. */
export async function homePage(context: ServerContext): Promise<Page> {
  const all = await context.actors.list()
  const listed = all.filter(({ profile }) => profile.discoverable !== false)
  const shown = listed.slice(0, ON_HOME.actors)
  const calendars = await Promise.all(
    shown.map(async (actor) => {
      const person = localPerson(context, actor)
      return (await context.calendarCards.of(actor.name)).map((card) => ({ ...card, person }))
    }),
  )
  const { entries, paging } = await timeline(context, undefined, ON_HOME.posts)
  const home = {
    fresh: all.length === 0,
    firstActor: shown[0]?.name ?? 'club',
    actors: shown.map((actor) => ({ person: localPerson(context, actor), actor: { summary: summaryOf(actor) } })),
    otherActors: listed.length > shown.length && counted(listed.length - shown.length, 'more account'),
    calendars: calendars.flat().slice(0, ON_HOME.calendars),
    activities: entries,
    older: paging.older && context.iris.public + paging.older,
  }
  const { site, iris } = context
  const description = `Calendars, events and posts from ${site.name}`
  return { template: 'home.html', title: site.name, description, url: iris.root, values: { home } }
}

export async function timelinePage(context: ServerContext, cursor?: Cursor): Promise<Page> {
  const { entries, paging } = await timeline(context, cursor)
  const url = context.iris.public
  return {
    template: 'timeline.html',
    title: `Public posts on ${context.site.name}`,
    url,
    alternates: { [ACTIVITY_JSON]: url },
    values: { timeline: { activities: entries }, paging },
  }
}

function timeline(context: ServerContext, cursor: Cursor | undefined, size?: number): ReturnType<typeof listing> {
  const cards: Parameters<typeof listing>[3] = (items) => activityCards(context, items, ['Create', 'Announce'])
  return listing(context, { iri: context.iris.public }, cursor, cards, size)
}
