import { readdirSync, readFileSync } from 'node:fs'
import { LRUCache } from 'lru-cache'
import { type Language, Locale } from './locale.js'

export const DEFAULT_LANGUAGE = 'en'

let loaded: Map<string, Language> | undefined
/** A tag may come from a request, and each locale holds several of Intl's formatters. */
const locales = new LRUCache<string, Locale>({ max: 50 })

/** Each JSON file in this folder is a language, by its code. */
export function languages(): ReadonlyMap<string, Language> {
  const folder = new URL('.', import.meta.url)
  loaded ??= new Map(
    readdirSync(folder)
      .filter((file) => file.endsWith('.json'))
      .map((file) => [file.replace('.json', ''), JSON.parse(readFileSync(new URL(file, folder), 'utf8'))]),
  )
  return loaded
}

/** The locale for a tag such as `de` or `en-US`, if there are messages in its language. */
export function findLocale(typed: string | null | undefined): Locale | undefined {
  const [, written = '', region] = /^([a-z]{2,3})(?:[-_]([a-z]{2}|\d{3}))?$/i.exec(typed?.trim() ?? '') ?? []
  const code = written.toLowerCase()
  const language = languages().get(code)
  if (!language) return undefined
  const tag = region ? `${code}-${region.toUpperCase()}` : code
  const locale = locales.get(tag) ?? new Locale(tag, language, languages().get(DEFAULT_LANGUAGE) ?? language)
  locales.set(tag, locale)
  return locale
}

/** The locale for the first of these tags that has one, or else English. */
export function localeFor(...tags: (string | null | undefined)[]): Locale {
  for (const tag of [...tags, DEFAULT_LANGUAGE]) {
    const locale = findLocale(tag)
    if (locale) return locale
  }
  throw new Error('The English messages are missing from the build')
}

/** The tags to negotiate among, with the server's own first. */
export function offeredLanguages(own: string): string[] {
  const tags = [...languages()].flatMap(([code, { locales }]) =>
    // On a server in en-US, a request for `en` should get that.
    own.startsWith(`${code}-`) ? locales : [code, ...locales],
  )
  return [...new Set([own, ...tags])]
}
