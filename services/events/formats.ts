// The formats of a result. This imports no writer, so that the command's `--help` stays fast.

export interface FormatInfo {
  mediaType: string
  /** Ends a saved calendar's address. */
  extension?: string
  /** The flag of `turnout query`, and what its help says that it prints. */
  flag?: { name: string; prints: string }
}

/** By their `rtype`, in the order of preference. */
export const FORMATS = {
  rss: { mediaType: 'application/rss+xml', extension: 'rss', flag: { name: 'rss', prints: 'Event-RSS' } },
  ical: { mediaType: 'text/calendar', extension: 'ics', flag: { name: 'ical', prints: 'iCalendar' } },
  json: { mediaType: 'application/json', extension: 'json', flag: { name: 'json', prints: 'JSON' } },
  xml: {
    mediaType: 'application/xml',
    extension: 'xml',
    flag: { name: 'xtmpl', prints: "the query's template, filled in" },
  },
  debug: { mediaType: 'text/plain', flag: { name: 'debug', prints: 'how each source fared' } },
  html: { mediaType: 'text/html', extension: 'html' },
} satisfies Record<string, FormatInfo>

export type Format = keyof typeof FORMATS

// The keys of a literal are known, though `Object.entries` does not say so.
export const FORMAT_LIST = Object.entries(FORMATS) as [Format, FormatInfo][]

/** The format with this name, extension or media type. As in Erssical, an unknown one means RSS. */
export function formatNamed(text: string): Format {
  const wanted = text.replace(/;.*/s, '').trim().toLowerCase()
  return (
    FORMAT_LIST.find(([name, { extension, mediaType }]) => [name, extension, mediaType].includes(wanted))?.[0] ?? 'rss'
  )
}
