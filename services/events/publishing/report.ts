import { localTime, rfc3339 } from '../../time/format-date.js'
import type { SourceReport } from '../result.js'
import { markedTitle } from '../writers/wording.js'
import type { Step } from './plan.js'

/** What a sync sent, or would send. No text in it holds a source's address. */
export interface SyncReport {
  activities: { type: string; start: string; title: string }[]
  warnings: string[]
}

export function reportOf(sending: readonly Step[], waiting: number, sources: readonly SourceReport[]): SyncReport {
  const warnings = sources.flatMap(({ title, warnings, error, complete }) => {
    const doubt = error
      ? `It failed, so nothing is sent for its events. ${error}`
      : !complete && 'It was not read whole, so none of its posts is deleted.'
    return [...warnings, ...(doubt ? [doubt] : [])].map((text) => `${title}: ${text}`)
  })
  if (waiting > 0) warnings.push(`${waiting} more ${waiting === 1 ? 'event waits' : 'events wait'} for the next sync.`)
  return { activities: sending.map(activityOf), warnings }
}

function activityOf({ type, current, earlier }: Step): SyncReport['activities'][number] {
  if (!current) return { type, start: rfc3339(earlier.starts_at), title: earlier.title }
  return { type, start: localTime(current.start, current.zone), title: markedTitle(current.event) ?? '' }
}
