import { DEFAULT_LANGUAGE, languages } from '../../../services/languages/languages.js'
import type { Locale } from '../../../services/languages/locale.js'
import { childElements, nodesOf } from '../../../services/markup/tree.js'
import type { Rule } from '../../../services/templates/environment.js'

const rulesByLocale = new WeakMap<Locale, ReadonlyMap<string, Rule>>()

/** The key of the message that each tag shows. */
export function messageTags(): Map<string, string> {
  const messages = Object.entries(languages().get(DEFAULT_LANGUAGE)?.messages ?? {})
  return new Map(messages.filter(([, text]) => typeof text === 'string').map(([key]) => [`say-${key}`, key]))
}

/** `<say-by><person-name/></say-by>` is the message `by`, with the first child element in the place of `{0}`. */
export function messageRules(locale: Locale): ReadonlyMap<string, Rule> {
  const rule =
    (key: string): Rule =>
    (tag) =>
      locale.parts(key, childElements(tag)).flatMap((part) => (typeof part === 'string' ? nodesOf(part) : part))
  const rules = rulesByLocale.get(locale) ?? new Map([...messageTags()].map(([name, key]) => [name, rule(key)]))
  rulesByLocale.set(locale, rules)
  return rules
}
