import type { Narrowing } from '../../../services/events/query/narrowing.js'
import type { Result } from '../../../services/events/result.js'
import type { Locale } from '../../../services/languages/locale.js'
import { excerpt } from '../../../services/text/excerpt.js'
import type { Values } from '../rendering/fill.js'
import { sourceCards } from './sources.js'

const MOST_KEYWORDS = 16
const LONGEST_KEYWORD = 60

/** Gives the address of the same view, narrowed in another way. */
type NarrowedBy = (narrowing: Narrowing) => string

/** The links that narrow a calendar, or widen it again. Without `link`, the sources are only a key to the colours. */
export function filtersOf(
  whole: Result,
  asked: Narrowing | undefined,
  locale: Locale,
  link?: NarrowedBy,
): Values[string] {
  const current = asked ?? { text: [], keyword: [] }
  const changed = (change: Partial<Narrowing>): string | undefined => link?.({ ...current, ...change })
  const without = (name: 'text' | 'keyword', word: string): string | undefined =>
    changed({ [name]: current[name].filter((other) => other !== word) })
  const active = [
    ...(current.only ? [{ name: whole.sources[current.only - 1]?.title, url: changed({ only: undefined }) }] : []),
    ...current.keyword.map((word) => ({ name: word, url: without('keyword', word) })),
    ...current.text.map((words) => ({ name: locale.say('quoted', words), url: without('text', words) })),
  ]
  const isChosen = (word: string): boolean => current.keyword.some((one) => one.toLowerCase() === word.toLowerCase())
  return {
    sources: sourceCards(whole, locale).map((card, index) => {
      const isCurrent = current.only === index + 1
      return { ...card, filter: { url: changed({ only: isCurrent ? undefined : index + 1 }), current: isCurrent } }
    }),
    keywords: (link ? commonKeywords(whole) : []).map((name) => ({
      filter: { name, url: changed({ keyword: isChosen(name) ? [] : [name] }), current: isChosen(name) },
    })),
    filters: active.map(({ name, url }) => ({ filter: { name: excerpt(name, 80), url } })),
  }
}

function commonKeywords({ events }: Result): string[] {
  const counts = new Map<string, { name: string; count: number }>()
  for (const { keywords } of events) {
    for (const name of keywords) {
      const entry = counts.get(name.toLowerCase()) ?? { name, count: 0 }
      if (entry.count++ === 0 && name.length <= LONGEST_KEYWORD) counts.set(name.toLowerCase(), entry)
    }
  }
  const sorted = [...counts.values()].sort((one, other) => other.count - one.count)
  return sorted.slice(0, MOST_KEYWORDS).map(({ name }) => name)
}
