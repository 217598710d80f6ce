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

/** One line that cannot steer a terminal: no control characters, and none that reorder the text around them. */
export function printable(text: string): string {
  return text.replace(/[\t-\r\u0085\u2028\u2029]+/g, ' ').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd')
}
