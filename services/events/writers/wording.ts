import type { Event } from '../event.js'
import type { Result } from '../result.js'

/** Many clients ignore STATUS, so the title says it. */
export function markedTitle({ title, status }: Event): string | undefined {
  if (status !== 'cancelled') return title
  return title ? `Cancelled: ${title}` : 'Cancelled:'
}

/** RSS and iCalendar have no place for a source's state, so the description says whose events are missing. */
export function channelDescription({ channel, sources }: Result): string | undefined {
  const failed = sources.filter(({ state }) => state === 'failed').map(({ title }) => title)
  if (failed.length === 0) return channel.description
  const notice = `Events may be missing. Could not be read: ${failed.join(', ')}.`
  return channel.description ? `${channel.description}\n\n${notice}` : notice
}
