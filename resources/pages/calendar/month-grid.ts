import type { Query } from '../../../services/events/query/query.js'
import { expansionWindow, wantedDates } from '../../../services/events/query/window.js'
import { rfc3339 } from '../../../services/time/format-date.js'
import { DAY } from '../../../services/time/units.js'
import { startOfDay, toWall } from '../../../services/time/zone.js'
import type { Values } from '../rendering/fill.js'
import { agendaOf, anchorOf, type Listing, titleOf } from './agenda.js'
import type { Placed } from './placement.js'
import { type Link, monthFrom } from './view-options.js'

const WEEK = 7 * DAY
/** The events that a day shows. With fewer rows, six weeks fit the frame of the embed code. */
const ROWS = { page: 4, embedded: 3, paper: 20 }

/** A month as a grid, and as a list for screens on which the grid has no room for text. */
export async function monthOf(
  month: number,
  all: Placed[],
  query: Query,
  listing: Listing,
  link: Link,
): Promise<Values> {
  const { locale, options } = listing
  const next = monthFrom(month, 1)
  const first = month - ((new Date(month).getUTCDay() + 7 - locale.firstWeekday) % 7) * DAY
  const weeks: Values[] = []
  for (let week = first; week < next; week += WEEK) weeks.push(weekOf(week, month, all, listing, link))
  const within = all.filter(({ firstDay, lastDay }) => lastDay >= month && firstDay < next)
  const list = await agendaOf(within, [], {
    ...listing,
    options: { ...options, from: month },
    size: Infinity,
    isBrief: true,
  })
  return {
    month: {
      name: locale.date(month, 'monthAndYear'),
      previous: link({ month: monthFrom(month, -1) }),
      next: link({ month: next }),
      today: month !== monthFrom(options.today) && link({ month: monthFrom(options.today) }),
      weekdays: Array.from({ length: 7 }, (_, index) => ({
        day: { weekday: locale.date(first + index * DAY, 'weekday') },
      })),
      weeks,
      list: within.length > 0 ? [{ agenda: list.values }] : [],
      ...coverage(month, next, within.length === 0, query, listing),
    },
  }
}

/** Says why a month lacks events: it is past the query's own dates, or past the span in which series are expanded. */
function coverage(month: number, next: number, isEmpty: boolean, query: Query, listing: Listing): Values[string] {
  const { locale, options } = listing
  const { zone, now, today } = options
  const walls = (side: 'after' | 'before'): number[] =>
    wantedDates(query).flatMap(({ [side]: bound }) =>
      !bound ? [] : bound.fromNow ? now + bound.time : toWall(bound.time, zone),
    )
  const first = startOfDay(Math.max(...walls('after')))
  const last = startOfDay(Math.min(...walls('before')) - 1)
  const [from, until] = [first, last].map((day) => Number.isFinite(day) && locale.date(day, 'long'))
  const covers =
    from && until
      ? locale.say('covers-between', from, until)
      : from
        ? locale.say('covers-from', from)
        : until && locale.say('covers-until', until)
  const isOutside = next <= first || month > last
  const window = expansionWindow(query.filter.conditions, today)
  return {
    empty: isEmpty && !isOutside,
    covers: (month < first || next - DAY > last) && covers,
    distant: !isOutside && ((!from && month < window.from) || (!until && next - DAY > window.to)),
  }
}

function weekOf(week: number, month: number, all: readonly Placed[], listing: Listing, link: Link): Values {
  const { locale, options } = listing
  const most = options.isEmbedded ? ROWS.embedded : ROWS.page
  const days = arrange(all, week).map(({ rows, count }, index): Values => {
    const day = week + index * DAY
    const agenda = link({ from: day })
    const shown = rows.slice(0, most)
    const chips = (place: Placed | undefined): Values[] => (place ? [chip(place, day, week, agenda, listing)] : [])
    return {
      day: {
        date: rfc3339(day, true),
        name: locale.date(day, 'full'),
        number: new Date(day).getUTCDate(),
        today: day === options.today,
        outside: monthFrom(day) !== month,
        url: count > 0 && agenda,
        rows: Array.from(shown, (place) => ({ row: { event: chips(place) } })),
        more: count - shown.filter(Boolean).length || false,
        rest: rows.slice(most).flatMap(chips),
      },
    }
  })
  return { week: { days } }
}

/** Gives each event one row through all of its days in the week, so that a long one reads as one bar. */
function arrange(all: readonly Placed[], week: number): { rows: (Placed | undefined)[]; count: number }[] {
  const days: ReturnType<typeof arrange> = Array.from({ length: 7 }, () => ({ rows: [], count: 0 }))
  const within = all.filter(({ firstDay, lastDay }) => lastDay >= week && firstDay < week + WEEK)
  for (const place of [...within.filter(isBar), ...within.filter((place) => !isBar(place))]) {
    const covered = days.slice(Math.max(0, (place.firstDay - week) / DAY), (place.lastDay - week) / DAY + 1)
    let row = 0
    while (covered.some(({ rows }) => rows[row])) row++
    for (const day of covered) {
      if (row < ROWS.paper) day.rows[row] = place
      day.count++
    }
  }
  return days
}

function isBar({ event, firstDay, lastDay }: Placed): boolean {
  return event.allDay || lastDay > firstDay
}

function chip(place: Placed, day: number, week: number, agenda: string | undefined, listing: Listing): Values {
  const { event, start, firstDay, lastDay } = place
  const { locale, originOf } = listing
  return {
    event: {
      ...originOf(event),
      title: titleOf(event, locale),
      url: agenda && `${agenda}#${anchorOf(event)}`,
      start: !event.allDay && event.start !== undefined && day === firstDay && locale.date(start, 'time'),
      cancelled: event.status === 'cancelled',
      days: isBar(place) && (Math.min(lastDay, week + WEEK - DAY) - day) / DAY + 1,
      continued: day > Math.max(firstDay, week),
    },
  }
}
