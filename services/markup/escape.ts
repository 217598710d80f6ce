/** XML 1.0, 2.2: not even a character reference can carry these. With the `u` flag, only lone surrogates match. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
export const NOT_XML = /[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/u

const IN_TEXT = new RegExp(`[&<>\\r]|${NOT_XML.source}`, 'gu')
const IN_ATTRIBUTE = new RegExp(`[&<>"\\r\\n\\t]|${NOT_XML.source}`, 'gu')
const EVERY_NOT_XML = new RegExp(NOT_XML.source, 'gu')
/** Most text needs nothing done, and this finds that out several times as fast as the patterns above. */
const SUSPECT = /[^ !#-%'-;=?-\ud7ff]/

const REPLACEMENTS: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
  // Word processors put these between words.
  '\v': ' ',
  '\f': ' ',
}

function replacement(character: string): string {
  return REPLACEMENTS[character] ?? ''
}

export function escapeText(text: string): string {
  return SUSPECT.test(text) ? text.replace(IN_TEXT, replacement) : text
}

/** For a value between double quotes. */
export function escapeAttribute(text: string): string {
  return SUSPECT.test(text) ? text.replace(IN_ATTRIBUTE, replacement) : text
}

/** Leaves out the characters that XML cannot carry. */
export function xmlCharacters(text: string): string {
  return text.replace(EVERY_NOT_XML, replacement)
}
