/** The formats of a result by their `rtype`, each with its media type. */
export const MEDIA_TYPES = {
  rss: 'application/rss+xml',
  ical: 'text/calendar',
  json: 'application/json',
  xml: 'application/xml',
  debug: 'text/plain',
  html: 'text/html',
} as const

export type Format = keyof typeof MEDIA_TYPES

// The keys of a literal are known, though `Object.keys` does not say so.
const FORMATS = Object.keys(MEDIA_TYPES) as Format[]

/** The format that a name or a media type stands for. As in Erssical, an unknown one means RSS. */
export function formatNamed(name: string): Format {
  const wanted = name.replace(/;.*/s, '').trim().toLowerCase()
  if (wanted === 'ics') return 'ical'
  return FORMATS.find((format) => format === wanted || MEDIA_TYPES[format] === wanted) ?? 'rss'
}
