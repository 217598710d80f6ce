import { type Addresses, savedAddresses } from '../../../services/events/calendars/names.js'
import { type Narrowing, narrowingParameters } from '../../../services/events/query/narrowing.js'
import type { MergedEvent } from '../../../services/events/result.js'
import { VIEW_PARAMETERS } from './view-options.js'

/** The engine refuses a target over 8 KiB, and a view's own parameters must still fit. */
const LONGEST_QUERY = 7900

/** The addresses of a query that is not saved. One that is too long to be written in an address has none. */
export function queryAddresses(rootIri: string, parameters: URLSearchParams): Addresses | undefined {
  const ignored = ['rtype', ...VIEW_PARAMETERS]
  const query = new URLSearchParams([...parameters].filter(([name, value]) => value && !ignored.includes(name)))
  // A query may hold these as they are (RFC 3986 §3.4), and the address then reads better.
  const text = query.toString().replace(/%3A|%2F|%40/g, decodeURIComponent)
  return text.length > LONGEST_QUERY ? undefined : (format) => `${rootIri}events?${text}&rtype=${format}`
}

/** A page's address with these view parameters. */
export function viewAddress(page: string, view: Record<string, string | undefined>): string {
  const url = new URL(page)
  for (const [name, value] of Object.entries(view)) if (value !== undefined) url.searchParams.set(name, value)
  return url.pathname + url.search.replace(/=(?=&|$)/g, '')
}

/** The addresses of a saved calendar, or of the part that a visitor has picked. */
export function narrowedAddresses(calendar: string, narrowing: Partial<Narrowing> | undefined): Addresses {
  const query = narrowingParameters(narrowing).toString()
  return (format) => savedAddresses(calendar)(format) + (query && `?${query}`)
}

/** The page of one of a saved calendar's events. It has none if an address cannot hold its id. */
export function eventAddress(calendar: string, { id }: Pick<MergedEvent, 'id'>, tz?: string): string | undefined {
  if (/^\.\.?$|\p{Cs}/u.test(id)) return undefined
  const address = `${calendar}/events/${encodeURIComponent(id)}${tz ? `?tz=${encodeURIComponent(tz)}` : ''}`
  return address.length > LONGEST_QUERY ? undefined : address
}
