import { unescape as percentDecode } from 'node:querystring'
import { Refusal } from '../../refusal.js'
import { FORMAT_LIST, FORMATS } from '../formats.js'

const EXTENSIONS = [...FORMAT_LIST.flatMap(([, { extension }]) => extension ?? []), 'query']
const EXTENSION = new RegExp(`\\.(${EXTENSIONS.join('|')})$`, 'i')
const NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.-]{0,63}$/u

/** Splits the last segment of a calendar's address, such as `town.ics`. The extension is in lower case. */
export function splitFileName(file: string): { name: string; extension?: string } {
  const [, extension] = EXTENSION.exec(file) ?? []
  return { name: file.replace(EXTENSION, '').normalize('NFC'), extension: extension?.toLowerCase() }
}

export function isCalendarName(name: string): boolean {
  return NAME.test(name) && !EXTENSION.test(name)
}

export function checkCalendarName(name: string): void {
  if (isCalendarName(name)) return
  const rule = 'up to 64 letters, digits, underscores, hyphens and dots, starting with a letter or a digit'
  throw new Refusal('invalid', `${JSON.stringify(name)} cannot be a calendar's name: use ${rule}`)
}

/** The path segments of an address under this server's root, if it is one. `webcal:` matches the root's scheme. */
export function localPath(rootIri: string, address: URL): string[] | undefined {
  const root = new URL(rootIri)
  const url = URL.parse(address.href.replace(/^webcals?:/, root.protocol))
  if (url?.origin !== root.origin || !url.pathname.startsWith(root.pathname)) return undefined
  return url.pathname
    .slice(root.pathname.length)
    .split('/')
    .map((segment) => percentDecode(segment))
}

/** Where a calendar is. It returns the address of each format. */
export type Addresses = (format: 'ical' | 'rss' | 'json' | 'html') => string

export function savedAddresses(address: string): Addresses {
  return (format) => `${address}.${FORMATS[format].extension}`
}

/** The addresses to subscribe to. */
export function subscription(addresses: Addresses): Record<'ics' | 'webcal' | 'rss' | 'json', string> {
  const ics = addresses('ical')
  return { ics, webcal: ics.replace(/^https?:/, 'webcal:'), rss: addresses('rss'), json: addresses('json') }
}
