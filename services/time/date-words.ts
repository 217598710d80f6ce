/** English, French, German, Spanish, Italian, Portuguese and Dutch, without accents: servers write dates in their locale. */
const MONTHS = [
  'january janvier januar janner enero gennaio janeiro januari',
  'february fevrier februar febrero febbraio fevereiro februari',
  'march mars marz mrz marzo marco maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juin juni junio giugno junho',
  'july juillet juli julio luglio julho',
  'august aout agosto augustus',
  'september septembre septiembre settembre setembro',
  'october octobre oktober octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december decembre dezember diciembre dicembre dezembro',
].map((names) => names.split(' '))

/** The month, from 1, that a lower-case word names or unambiguously abbreviates. */
export function monthNamed(word: string): number | undefined {
  const fits = (names: string[]): boolean => names.some((name) => name.startsWith(word))
  const index = MONTHS.findIndex(fits)
  return word.length >= 3 && index >= 0 && index === MONTHS.findLastIndex(fits) ? index + 1 : undefined
}

/** Hours ahead of UTC: the names of RFC 822 §5.1, and common ones with a single meaning (IST has three). */
export const ZONE_ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    'z ut utc gmt wet': 0,
    'bst west cet met mez wat': 1,
    'cest mest mesz eet sast': 2,
    'eest msk eat': 3,
    'awst hkt sgt': 8,
    'jst kst': 9,
    acst: 9.5,
    aest: 10,
    acdt: 10.5,
    aedt: 11,
    nzst: 12,
    nzdt: 13,
    'adt brt': -3,
    edt: -4,
    'est cdt': -5,
    'cst mdt': -6,
    'mst pdt': -7,
    'pst akdt': -8,
    akst: -9,
    hst: -10,
  }).flatMap(([names, hours]) => names.split(' ').map((name): [string, number] => [name, hours])),
)
