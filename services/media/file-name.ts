import { randomBytes } from 'node:crypto'
import { Refusal } from '../refusal.js'

const LONGEST_NAME = 255

/** The name as it is kept, if it can be one. A Mac spells é as two characters and other systems as one: both are one name. */
export function keptName(name: string): string | undefined {
  const composed = name.normalize()
  const isPlain = !/^\.{0,2}$|[/\\\p{Cc}\p{Cs}]/u.test(composed)
  return isPlain && [...composed].length <= LONGEST_NAME ? composed : undefined
}

export function checkedName(name: string): string {
  const kept = keptName(name)
  if (kept) return kept
  const rule = `up to ${LONGEST_NAME} characters, with no slash, backslash or control character, and not "." or ".."`
  throw new Refusal('malformed', `That cannot be a file's name: use ${rule}`)
}

/** Everyone may read a file whose address they know, so this cannot be guessed. */
export function freshName(extension: string): string {
  return `${randomBytes(16).toString('hex')}.${extension}`
}
