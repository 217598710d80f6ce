import { findZone } from './named-zones.js'
import { parseOffset, type Zone } from './zone.js'

const REGIONS = ['Europe', 'America', 'Asia', 'Australia', 'Africa', 'Pacific', 'Atlantic']
const ABBREVIATED: readonly [RegExp, string][] = [
  [/^(e[sd]t|eastern)$/, 'America/New_York'],
  [/^(c[sd]t|central)$/, 'America/Chicago'],
  [/^(m[sd]t|mountain)$/, 'America/Denver'],
  [/^(p[sd]t|pacific)$/, 'America/Los_Angeles'],
  [/^(cest|mes?z|central european( summer)?)$/, 'Europe/Berlin'],
  [/^(bst|british summer)$/, 'Europe/London'],
]
/** How Outlook's labels start their places in other languages, less accents. They count only with the right offset. */
const TRANSLATED: readonly [RegExp, string][] = [
  [/^(bru(ss?|x|ks)el|[ck]openha|kobenh|kopenh|pari[gjsz]|paryz|madr[iy])/, 'Europe/Paris'],
  [/^(amsterd|berl|bern|rom|w[ie]+n|vien|estocolmo|stoccolma|mitteleurop)/, 'Europe/Berlin'],
  [/^(belgrad|beograd|bratisl|budape|pra[gh]|sara[jy]|warsc|warsz|varsa?o?v|zagr)/, 'Europe/Budapest'],
  [/^(dubl|edi[mn]b|liss?[ab]|lond)/, 'Europe/London'],
  [/^(ath?en|bu[ck]h?arest|boekarest|helsin|ki[eo][vw]|riga|sofi|tallin|viln|wilna)/, 'Europe/Athens'],
  [/\b(est|este|ost\w*|oost\w*|oriental\w*|leste)\b/, 'America/New_York'],
  [/\b(centre|central\w*|zentral\w*)$/, 'America/Chicago'],
  [/\b(rocheuses|monta\w+)\b/, 'America/Denver'],
  [/\bpa[cz]ifi/, 'America/Los_Angeles'],
]

/** The zone whose name ends a path, as in `/mozilla.org/20050126_1/America/New_York`. */
export function zoneAtEndOf(path: string): Zone | undefined {
  const segments = path.split('/')
  return (
    [3, 2, 1].map((count) => segments.length > count && findZone(segments.slice(-count).join('/'))).find(Boolean) ||
    undefined
  )
}

/** The zone behind a label for people: `(UTC+01:00) Amsterdam, Berlin`, `Eastern Time (US & Canada)`, `PST`, `GMT+2`. */
export function describedZone(label: string): Zone | undefined {
  const [, offsetText = '', rest = ''] =
    /^\(?((?:gmt|utc)? ?[-+]\d[\d:.]*|(?:gmt|utc)\b)?\)?(.*)$/s.exec(label.toLowerCase()) ?? []
  const offset = offsetIn(offsetText)
  const places = rest.split(/[,;:/()]/, 8).map((place) => place.trim().replace(/ time$/, ''))
  const candidates = places
    .filter(Boolean)
    .flatMap((place) => [
      ...ABBREVIATED.filter(([pattern]) => pattern.test(place)).map(([, name]) => name),
      ...REGIONS.map((region) => `${region}/${place.replaceAll(' ', '_')}`),
    ])
  // Central and South America share offsets with the United States, but not its summer time.
  if (offset !== undefined && !/am[eé]ri[ck]/.test(rest)) candidates.push(...places.flatMap(translated))
  for (const name of candidates) {
    const zone = findZone(name)
    if (zone && (offset === undefined || offset === standardOffset(zone))) return zone
  }
  return offset === undefined ? undefined : { offsetAt: () => offset }
}

function translated(place: string): string[] {
  const plain = place.normalize('NFD').replace(/\p{M}/gu, '')
  return TRANSLATED.filter(([pattern]) => pattern.test(plain)).map(([, name]) => name)
}

/** WordPress writes India's offset as `UTC+5.5`, and Nepal's as `UTC+5.75`. */
function offsetIn(text: string): number | undefined {
  if (/^(gmt|utc)$/.test(text)) return 0
  return parseOffset(text.replace(/\.(25|50?|75)$/, (fraction) => `:${Number(fraction) * 60}`))
}

/** The labels date from Windows of the 2010s, and give the offset of winter. */
function standardOffset(zone: Zone): number {
  return Math.min(zone.offsetAt(Date.UTC(2019, 0)), zone.offsetAt(Date.UTC(2019, 6)))
}
