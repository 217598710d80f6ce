import type { SavedCalendar } from '../../../services/events/calendars/saved-calendars.js'
import { resultsAtHand, upcomingEvents } from '../../../services/events/calendars/upcoming.js'
import type { MergedEvent } from '../../../services/events/result.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import { COLOURS } from '../colours.js'
import type { PageContext } from '../page-context.js'
import type { Values } from '../rendering/fill.js'
import { agendaOf } from './agenda.js'
import { placeAll } from './placement.js'
import { type Origin, originIn } from './sources.js'
import { viewOptionsOf } from './view-options.js'
import { usualZone } from './zones.js'

const SHOWN = 12

/** The next events of these calendars, for the home page. */
export async function upcomingOf(context: PageContext, calendars: readonly SavedCalendar[]): Promise<Values> {
  const { config, clock, locale, saved } = context
  // An event links to the calendar that merges the most, where a visitor finds the most beside it.
  const results = (await resultsAtHand(context, calendars)).sort(
    (one, other) => other.result.sources.length - one.result.sources.length,
  )
  const zone = usualZone(
    config.events.time_zone,
    results.map(({ result }) => result),
  )
  const options = viewOptionsOf(new URLSearchParams(), zone, clock.now())
  const events = await upcomingEvents(results, { now: clock.now(), zone: options.zone, count: SHOWN })
  const originOf = (event: MergedEvent): Origin => {
    const found = events.get(event)
    if (!found) throw new Error('The event is in none of the calendars')
    const origin = originIn(found.result, event, saved.address(found.calendar))
    if (origin.source || results.length === 1) return origin
    // The colours go on from those of the first calendar's sources.
    const colour = ((results[0]?.result.sources.length ?? 1) - 1 + results.indexOf(found)) % COLOURS
    return { ...origin, source: excerpt(found.result.channel.title, 80), colour }
  }
  const listing = { locale, options: { ...options, from: options.today }, originOf, isBrief: true }
  const { values } = await agendaOf(await placeAll([...events.keys()], options.zone), [], listing)
  const lacksSource = results.some(({ result }) => result.sources.some(({ state }) => state === 'failed'))
  const action = results[0] && new URL(saved.address(results[0].calendar)).pathname
  return {
    agenda: { ...values, empty: locale.say('nothing-coming') },
    upcoming: {
      zone: zoneLabel(options.zoneName),
      incomplete: results.length < calendars.length || lacksSource,
      url: results[0] && saved.address(results[0].calendar),
      searchForm: results[0] ? [{ form: { action, fields: [], text: undefined } }] : [],
      title: excerpt(results[0]?.result.channel.title, 80),
    },
  }
}
