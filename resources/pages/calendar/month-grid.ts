import { fullDate, rfc3339, timeOfDay } from '../../../services/time/format-date.js'
import { DAY } from '../../../services/time/units.js'
import type { Values } from '../rendering/fill.js'
import { COLOURS } from '../wording.js'
import { anchorOf, titleOf } from './agenda.js'
import type { Placed } from './placement.js'
import { monthFrom } from './view-options.js'

const WEEK = 7 * DAY
const ROWS = 4

/** Gives the address of the agenda that starts on a day. */
type AgendaAt = (day: number) => string | undefined

/** The weeks of a month, from Monday to Sunday. */
export function weeksOf(all: readonly Placed[], month: number, today: number, agendaAt: AgendaAt): Values[] {
  const weeks: Values[] = []
  const next = monthFrom(month, 1)
  for (let monday = month - ((new Date(month).getUTCDay() + 6) % 7) * DAY; monday < next; monday += WEEK) {
    const days = arrange(all, monday).map(({ rows, hidden }, index): Values => {
      const day = monday + index * DAY
      return {
        day: {
          date: rfc3339(day, true),
          name: fullDate(day),
          number: new Date(day).getUTCDate(),
          today: day === today,
          outside: day < month || day >= next,
          url: rows.length + hidden > 0 && agendaAt(day),
          rows: Array.from(rows, (place) => ({ row: { event: place ? [chip(place, day, monday, agendaAt)] : [] } })),
          more: hidden > 0 && hidden,
        },
      }
    })
    weeks.push({ week: { days } })
  }
  return weeks
}

/** Gives each event one row through all of its days in the week, so that a long one reads as one bar. */
function arrange(all: readonly Placed[], monday: number): { rows: (Placed | undefined)[]; hidden: number }[] {
  const days: ReturnType<typeof arrange> = Array.from({ length: 7 }, () => ({ rows: [], hidden: 0 }))
  const within = all.filter(({ firstDay, lastDay }) => lastDay >= monday && firstDay < monday + WEEK)
  for (const place of [...within.filter(isBar), ...within.filter((place) => !isBar(place))]) {
    const covered = days.slice(Math.max(0, (place.firstDay - monday) / DAY), (place.lastDay - monday) / DAY + 1)
    let row = 0
    while (covered.some(({ rows }) => rows[row])) row++
    for (const day of covered) {
      if (row < ROWS) day.rows[row] = place
      else day.hidden++
    }
  }
  return days
}

function isBar({ event, firstDay, lastDay }: Placed): boolean {
  return event.allDay || lastDay > firstDay
}

function chip(place: Placed, day: number, monday: number, agendaAt: AgendaAt): Values {
  const { event, start, firstDay, lastDay } = place
  const agenda = agendaAt(day)
  return {
    event: {
      title: titleOf(event),
      url: agenda && `${agenda}#${anchorOf(event)}`,
      start: !event.allDay && event.start !== undefined && day === firstDay && timeOfDay(start),
      colour: event.source % COLOURS,
      cancelled: event.status === 'cancelled',
      days: isBar(place) && (Math.min(lastDay, monday + WEEK - DAY) - day) / DAY + 1,
      continued: day > Math.max(firstDay, monday),
    },
  }
}
