import { createHash } from 'node:crypto'
import type { Exchange } from '../graph/exchange.js'
import { formatTag } from '../syntax/entity-tag.js'
import { remember } from '../syntax/remember.js'

/** Type names are long, and hold characters that a tag may not. */
const mark = remember((name) => `~${createHash('sha256').update(name).digest('base64url').slice(0, 6)}`)

/** Strong tags must differ between representations (RFC 9110 §8.8.3.3), so all but the first get a suffix. */
function suffix(exchange: Exchange, type?: string, language?: string, coding?: string): string {
  return (
    (type === undefined || type === exchange.offered[0] ? '' : mark(type)) +
    (language === undefined || language === exchange.answers.languagesProvided?.[0] ? '' : mark(language)) +
    (coding === undefined ? '' : `~${coding}`)
  )
}

/** The tag of the negotiated representation, in the given coding. */
export function selectedTag(exchange: Exchange, coding?: string): string | undefined {
  const tag = exchange.answers.generateEtag ?? undefined
  return tag === undefined ? tag : formatTag(tag, suffix(exchange, exchange.mediaType, exchange.language, coding))
}

/**
 * The tags that a precondition may name. For a write, those of every representation. For a read, the selected one's,
 * with and without its coding: whether it is large enough to compress is not known until it is provided.
 */
export function currentTags(exchange: Exchange): string[] {
  const tag = exchange.answers.generateEtag ?? undefined
  if (tag === undefined) return []
  const { mediaType, language, coding, offered } = exchange
  if (exchange.request.isSafe) {
    const codings = coding === undefined ? [coding] : [coding, undefined]
    return codings.map((coding) => formatTag(tag, suffix(exchange, mediaType, language, coding)))
  }
  return [undefined, ...offered].flatMap((type) =>
    [undefined, ...(exchange.answers.languagesProvided ?? [])].flatMap((language) =>
      [undefined, 'br', 'gzip', 'deflate'].map((coding) => formatTag(tag, suffix(exchange, type, language, coding))),
    ),
  )
}
