import type { MergedEvent, Result } from '../../../services/events/result.js'
import type { Locale } from '../../../services/languages/locale.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { COLOURS } from '../colours.js'
import type { Values } from '../rendering/fill.js'
import { eventAddress } from './addresses.js'

const MOST_WARNINGS = 5

/** Where a listed event comes from, and the address of its page. */
export type Origin = { source: string | undefined; colour: number; page: string | undefined }

/** Only the events of a saved calendar have pages. `calendar` is its address. */
export function originIn({ sources }: Result, event: MergedEvent, calendar?: string, tz?: string): Origin {
  return {
    source: sources.length > 1 ? excerpt(sources[event.source]?.title, 80) : undefined,
    colour: event.source % COLOURS,
    page: calendar && eventAddress(calendar, event, tz),
  }
}

/** The status of each source, without its address. */
export function sourceCards({ sources }: Result, locale: Locale): Values[] {
  return sources.map(({ title, state, events, warnings, error }, index) => ({
    source: {
      title: excerpt(title, 80),
      colour: index % COLOURS,
      events: locale.count('count-events', events),
      stale: state === 'stale',
      failed: state === 'failed',
      error,
      warnings: warnings.slice(0, MOST_WARNINGS).map((text) => ({ warning: { text } })),
    },
  }))
}
