import { localTime, rfc3339 } from '../../time/format-date.js'
import type { SourceReport } from '../result.js'
import { markedTitle } from '../writers/wording.js'
import { placeInWords } from './event-object.js'
import type { Step } from './plan.js'

/** What a sync sent, or would send. No text in it holds a source's address. */
export interface SyncReport {
  activities: { type: string; start: string; title: string }[]
  warnings: string[]
}

/** `notes` holds the first line of the Note that goes with a step. */
export function reportOf(
  sending: readonly Step[],
  notes: ReadonlyMap<Step, string | undefined>,
  waiting: number,
  sources: readonly SourceReport[],
): SyncReport {
  const warnings = sources.flatMap(({ title, warnings, error, complete }) => {
    const doubt = error
      ? `It failed, so nothing is sent for its events. ${error}`
      : !complete && 'It was not read whole, or is a web page, so none of its posts is deleted.'
    return [...warnings, ...(doubt ? [doubt] : [])].map((text) => `${title}: ${text}`)
  })
  if (waiting > 0) warnings.push(`${waiting} more ${waiting === 1 ? 'event waits' : 'events wait'} for the next sync.`)
  const placeless = sending.filter(
    ({ type, current }) => type !== 'Announce' && current && !placeInWords(current.event),
  ).length
  if (placeless > 0) {
    const count = placeless === 1 ? '1 event has' : `${placeless} events have`
    warnings.push(`${count} no place, and Gancio lists only events that have one.`)
  }
  const activities = sending.flatMap((step) => {
    const [activity, title] = [activityOf(step), notes.get(step)]
    return title === undefined ? [activity] : [activity, { ...activity, type: 'Note', title }]
  })
  return { activities, warnings }
}

function activityOf({ type, current, earlier }: Step): SyncReport['activities'][number] {
  if (!current) return { type, start: rfc3339(earlier.starts_at), title: earlier.title }
  return { type, start: localTime(current.start, current.zone), title: markedTitle(current.event) ?? '' }
}
