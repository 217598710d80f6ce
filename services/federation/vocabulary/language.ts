import { isDeepStrictEqual } from 'node:util'
import { Refusal } from '../../refusal.js'
import { type AsObject, objectOf, textOf } from './document.js'
import { LANGUAGE_TAG } from './validate.js'

export function checkLanguage(tag: unknown): void {
  if (tag == null || (typeof tag === 'string' && LANGUAGE_TAG.test(tag))) return
  throw new Refusal('invalid', `${JSON.stringify(tag)} is no language tag (inLanguage): give one such as en or pt-BR`)
}

/**
 * States a post's language, its own or else `usual`. Mobilizon reads `inLanguage`, and Mastodon the first key of
 * `contentMap` (parser/status_parser.rb). A post that has that map is left as it is.
 */
export function withLanguage(post: AsObject, usual?: unknown): AsObject {
  const language = post.inLanguage ?? usual
  if (typeof language !== 'string' || post.contentMap != null) return post
  checkLanguage(language)
  return { ...post, inLanguage: language, ...(post.content != null && { contentMap: { [language]: post.content } }) }
}

/** Applies a patch. Where it changes one form of a text, the other forms lose the old text too. */
export function withPatch(document: AsObject, patch: AsObject): AsObject {
  const result = { ...document, ...patch }
  const isChanged = (key: string): boolean => !isDeepStrictEqual(result[key] ?? null, document[key] ?? null)
  const isRetranslated = isChanged('contentMap')
  for (const key of ['name', 'summary', 'content'] as const) {
    const map = `${key}Map`
    if (isChanged(key) && !isChanged(map)) result[map] = null
    else if (isChanged(map) && !isChanged(key) && result[map] != null) {
      const isKept = Object.values(objectOf(result[map]) ?? {}).includes(result[key])
      if (!isKept) result[key] = textOf({ [map]: result[map] }, key) ?? null
    }
  }
  const isMadeByUs = isDeepStrictEqual(result.contentMap, { [String(document.inLanguage)]: result.content })
  if (isChanged('inLanguage') && isMadeByUs) result.contentMap = null
  // Lemmy and Misskey show `source` in place of `content`, and an edit starts from it. Plain text may give new HTML.
  const isRendered = /^text\/plain\b/i.test(String(objectOf(patch.source)?.mediaType))
  if ((isChanged('content') || isRetranslated) && !isChanged('source') && !isRendered) result.source = null
  return result
}
