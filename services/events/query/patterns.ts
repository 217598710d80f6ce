import { createRequire } from 'node:module'
import { checkOpenFiles } from '../../open-files.js'
import { Refusal } from '../../refusal.js'
import type { Pattern } from './query.js'
import { translateStr } from './str-regexp.js'

/** Matching time also grows with the length of the expression, and matching cannot be interrupted. */
const LONGEST_REGEXP = 1000

interface PatternOptions {
  match: 'exact' | 'prefix' | 'substring'
  ignoresCase: boolean
  ignoresAccents?: boolean
}

/** An accent may be typed as one character or as two. */
const composed = (text: string): string => text.normalize('NFC')
/** By way of upper case, so that ß is ss; and a final sigma is a sigma. */
const caseless = (text: string): string => composed(text).toUpperCase().toLowerCase().replaceAll('ς', 'σ')

export function literalPattern(text: string, { match, ignoresCase, ignoresAccents }: PatternOptions): Pattern {
  const cased = ignoresCase ? caseless : composed
  const fold = ignoresAccents ? (text: string): string => unaccented(cased(text)) : cased
  const wanted = fold(text)
  if (match === 'exact') return (value) => fold(value) === wanted
  return match === 'prefix' ? (value) => fold(value).startsWith(wanted) : (value) => fold(value).includes(wanted)
}

export function regexpPattern(text: string, { match, ignoresCase, ignoresAccents }: PatternOptions): Pattern {
  if (ignoresAccents) throw new Refusal('malformed', 'a regular expression cannot have accents="ignore"')
  if (text.length > LONGEST_REGEXP) {
    throw new Refusal('malformed', `a regular expression is longer than the limit of ${LONGEST_REGEXP} characters`)
  }
  // Loads the module as `lazyImport` does, but synchronously, since the parser cannot await.
  checkOpenFiles(1)
  const { RE2JS }: typeof import('re2js') = createRequire(import.meta.url)('re2js')
  const source = `${match === 'substring' ? '' : '\\A'}(?:${translateStr(composed(text))})${match === 'exact' ? '\\z' : ''}`
  const regexp = RE2JS.compile(source, ignoresCase ? RE2JS.CASE_INSENSITIVE : 0)
  return (value) => regexp.test(composed(value))
}

/** Letters whose stroke or ligature Unicode does not take apart. */
const PLAIN_LETTERS: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', æ: 'ae', œ: 'oe', '’': "'" }

function unaccented(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(
      /[øłđħæœ’ØŁĐĦÆŒ]/g,
      (letter) => PLAIN_LETTERS[letter] ?? PLAIN_LETTERS[letter.toLowerCase()]?.toUpperCase() ?? letter,
    )
    .replace(/\s+/g, ' ')
}
