import type { SavedCalendar } from '../../../services/events/calendars/saved-calendars.js'
import type { Channel } from '../../../services/events/event.js'
import { allSources } from '../../../services/events/query/query.js'
import type { LocalActor } from '../../../services/federation/actors.js'
import { actorPart } from '../../../services/federation/iris.js'
import { hasType, idOf, objectsOf, textOf } from '../../../services/federation/vocabulary/document.js'
import { Refusal } from '../../../services/refusal.js'
import { htmlToText } from '../../../services/text/html-to-text.js'
import { safeLink } from '../../../services/text/sanitise.js'
import { htmlProse } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { excerpt, monthAndYear } from '../wording.js'
import { addressOf } from './attachments.js'
import type { SocialContext } from './context.js'
import { localPerson } from './people.js'

const TABS = [
  ['objects', 'Posts'],
  ['followers', 'Followers'],
  ['following', 'Following'],
] as const

export function summaryOf({ profile }: LocalActor): string | undefined {
  return excerpt(htmlToText(textOf(profile, 'summary') ?? ''))
}

/** What stands atop each of an actor's pages. `shown` is the collection below it. */
export async function profileHead(context: SocialContext, actor: LocalActor, shown: string): Promise<Values> {
  const { iri, profile } = actor
  const fields = objectsOf(profile.attachment).filter((field) => hasType(field, 'PropertyValue'))
  const tabs = TABS.map(async ([part, name]) => {
    const count = (await context.collections.size({ iri: actorPart(iri, part), host: iri })).toLocaleString('en')
    return { tab: { name, count, url: part === 'objects' ? iri : actorPart(iri, part), current: part === shown } }
  })
  return {
    person: localPerson(context, actor),
    profile: {
      header: context.site.loadable(addressOf(profile.image)),
      summary: await htmlProse(textOf(profile, 'summary'), iri),
      automated: hasType(profile, 'Service', 'Application'),
      since: monthAndYear(Date.parse(String(profile.published)) || actor.createdAt),
      movedTo: safeLink(idOf(profile.movedTo)),
      fields: await Promise.all(
        fields.map(async (field) => ({
          field: { name: textOf(field, 'name'), value: await htmlProse(String(field.value ?? ''), iri) },
        })),
      ),
      tabs: await Promise.all(tabs),
    },
  }
}

export async function calendarCards(context: SocialContext, { name }: LocalActor): Promise<Values[]> {
  const cards = (await context.saved.list(name)).map(async (calendar) => {
    const { title, description } = await channelOf(context, calendar)
    const url = context.saved.address(calendar)
    return { calendar: { url, title: excerpt(title, 100) ?? calendar.name, description: excerpt(description, 120) } }
  })
  return Promise.all(cards)
}

/** What a calendar's own definition says of it, so that listing it fetches none of its sources. */
async function channelOf({ saved }: SocialContext, calendar: SavedCalendar): Promise<Channel> {
  try {
    const { query } = await saved.definition(calendar)
    const from = (query.target ?? allSources(query)[0])?.from
    return !from || from instanceof URL ? {} : from.channel
  } catch (error) {
    if (error instanceof Refusal) return {}
    throw error
  }
}
