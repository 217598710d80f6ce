import { safeLink } from '../../markup/sanitise.js'
import { type Content, trustedMarkup } from '../../markup/tree.js'
import { type DateParts, partsOf, rfc3339, shortDate, shortTime } from '../../time/format-date.js'
import { DAY } from '../../time/units.js'
import { toWall, type Zone } from '../../time/zone.js'
import type { MergedEvent, SourceReport } from '../result.js'
import { degrees, markedTitle } from './wording.js'

export interface Item {
  event: MergedEvent
  source: SourceReport | undefined
  zone: Zone
  safeHtml(event: MergedEvent): string | undefined
}

type Tag = (item: Item) => Content | undefined

/** What a template can say of an item. A link that could run a script counts as absent. */
export const ITEM_TAGS: Readonly<Record<string, Tag>> = {
  'item-title': ({ event }) => markedTitle(event),
  'item-url': ({ event }) => safeLink(event.link),
  'item-image': ({ event }) => event.image,
  'item-author': ({ event }) => event.author,
  'item-description': ({ event, safeHtml }) => {
    const html = safeHtml(event)
    return html === undefined ? event.description : [trustedMarkup(html)]
  },
  'item-pubdate': published(shortDate),
  'item-pub-year': published(({ year }) => year),
  'item-pub-month': published(({ month }) => month),
  'item-pub-mday': published(({ day }) => day),
  'item-pub-hour': published(({ hour }) => hour),
  'item-pub-minute': published(({ minute }) => minute),
  'item-pub-second': published(({ second }) => second),
  'item-source-url': ({ source }) => safeLink(source?.url),
  'item-source-name': ({ source }) => source?.title,
  'item-ev-link': ({ event }) => safeLink(event.eventLink ?? event.link),
  'item-ev-level': ({ event }) => event.level,
  'item-ev-type': ({ event }) => event.type,
  'item-ev-keywords': ({ event }) => event.keywords.join(', '),
  'item-ev-speakers': ({ event }) => event.speakers.join(', '),
  'item-ev-organizers': ({ event }) => event.organizers.join(', '),
  'item-ev-location': ({ event }) => event.location?.name,
  'item-ev-location-url': ({ event }) => safeLink(event.location?.href),
  'item-ev-latitude': ({ event }) => event.geo && degrees(event.geo.latitude),
  'item-ev-longitude': ({ event }) => event.geo && degrees(event.geo.longitude),
  'item-ev-conference': ({ event }) => event.conference,
  'item-ev-audience': ({ event }) => event.audience,
  'item-ev-status': ({ event }) => event.status,
  ...timeTags('start', 0),
  ...timeTags('end', DAY),
}

function published(format: (parts: DateParts) => string): Tag {
  return ({ event, zone }) => (event.published === undefined ? '' : format(partsOf(toWall(event.published, zone))))
}

/** `overshoot` is how far an all-day value lies past the day that people would name. */
function timeTags(field: 'start' | 'end', overshoot: number): Record<string, Tag> {
  const tag =
    (format: (time: number, allDay: boolean, zone: Zone) => string): Tag =>
    ({ event, zone }) => {
      const time = event[field]
      return time === undefined ? '' : format(time, event.allDay, zone)
    }
  return {
    [`item-ev-${field}`]: tag(rfc3339),
    [`item-ev-${field}date`]: tag((time, allDay, zone) =>
      shortDate(partsOf(allDay ? time - overshoot : toWall(time, zone))),
    ),
    [`item-ev-${field}time`]: tag((time, allDay, zone) => (allDay ? '' : shortTime(partsOf(toWall(time, zone))))),
  }
}
