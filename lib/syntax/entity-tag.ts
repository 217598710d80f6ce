import { percentEncode } from './field.js'

/**
 * What `weak()` returns.
 * @example const tag: WeakTag = weak('v1')
 */
export interface WeakTag {
  readonly weak: string
}

/**
 * Marks a tag as weak: it promises the same meaning, not the same bytes, so it never satisfies If-Match or If-Range.
 * @example generateEtag() { return weak(String(note.version)) }
 */
export function weak(tag: string): WeakTag {
  return { weak: tag }
}

const NOT_TAG_TEXT = /[^!#-~]/u

/** The tag as a field holds it. Whatever a tag may not hold (RFC 9110 §8.8.3) is percent-encoded. */
export function formatTag(tag: string | WeakTag, suffix: string): string {
  if (typeof tag === 'object' && 'weak' in tag) return `W/${formatTag(tag.weak, suffix)}`
  return `"${percentEncode(String(tag), NOT_TAG_TEXT)}${suffix}"`
}

/** The tags in an If-Match or If-None-Match field. A tag may hold a comma, so the list is not split. */
export function listedTags(field: string): string[] {
  return field.match(/(?:W\/)?"[^"]*"/g) ?? []
}

/** RFC 9110 §8.8.3.2. */
export function matchesStrongly(a: string, b: string): boolean {
  return a === b && !a.startsWith('W/')
}

export function matchesWeakly(a: string, b: string): boolean {
  return a === b || `W/${a}` === b || a === `W/${b}`
}
