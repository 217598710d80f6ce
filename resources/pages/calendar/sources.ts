import type { Result } from '../../../services/events/result.js'
import { excerpt } from '../../../services/text/excerpt.js'
import type { Values } from '../rendering/fill.js'
import { COLOURS, counted } from '../wording.js'

const MOST_WARNINGS = 5

/** The status of each source, without its address. */
export function sourceCards({ sources }: Result): Values[] {
  return sources.map(({ title, state, events, warnings, error }, index) => ({
    source: {
      title: excerpt(title, 80),
      colour: index % COLOURS,
      events: counted(events, 'event'),
      stale: state === 'stale',
      failed: state === 'failed',
      error,
      warnings: warnings.slice(0, MOST_WARNINGS).map((text) => ({ warning: { text } })),
    },
  }))
}
