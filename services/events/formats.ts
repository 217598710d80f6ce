import { FORMATS } from './writers/index.js'

/** The formats of a result by their `rtype`, each with its media type. */
export const MEDIA_TYPES = {
  rss: FORMATS.rss.mediaType,
  ical: FORMATS.ical.mediaType,
  json: FORMATS.json.mediaType,
  xml: FORMATS.xml.mediaType,
  debug: FORMATS.debug.mediaType,
  html: 'text/html',
}

export type Format = keyof typeof MEDIA_TYPES

// The keys of a literal are known, though `Object.keys` does not say so.
const NAMES = Object.keys(MEDIA_TYPES) as Format[]

/** The format that a name or a media type stands for. As in Erssical, an unknown one means RSS. */
export function formatNamed(name: string): Format {
  const wanted = name.replace(/;.*/s, '').trim().toLowerCase()
  if (wanted === 'ics') return 'ical'
  return NAMES.find((format) => format === wanted || MEDIA_TYPES[format] === wanted) ?? 'rss'
}
