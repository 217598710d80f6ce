import type { Event } from '../event.js'
import type { Result } from '../result.js'

/** Many clients ignore STATUS, so the title says it. */
export function markedTitle({ title, status }: Event): string | undefined {
  if (status !== 'cancelled') return title
  return title ? `Cancelled: ${title}` : 'Cancelled:'
}

/** To about ten centimetres, which also keeps exponents out. */
export function degrees(angle: number): string {
  return String(Number(angle.toFixed(6)))
}

/** Formats that want a picture's type get a guess, since the picture is never fetched. */
export function pictureType(address: string): string {
  const extension = /\.(png|gif|webp|avif|svg)(?:[?#]|$)/i.exec(address)?.[1]?.toLowerCase() ?? 'jpeg'
  return extension === 'svg' ? 'image/svg+xml' : `image/${extension}`
}

/** RSS and iCalendar have no place for a source's state, so the description says whose events are missing. */
export function channelDescription({ channel, sources }: Result): string | undefined {
  const failed = sources.filter(({ state }) => state === 'failed').map(({ title }) => title)
  if (failed.length === 0) return channel.description
  const notice = `Events may be missing. Could not be read: ${failed.join(', ')}.`
  return channel.description ? `${channel.description}\n\n${notice}` : notice
}
