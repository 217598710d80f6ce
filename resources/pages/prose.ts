import { toHtml, tokenize } from '../../services/federation/plain-text.js'
import { trustedMarkup, type XmlNode } from '../../services/templates/tree.js'
import { htmlToText } from '../../services/text/html-to-text.js'
import { loadSanitiser } from '../../services/text/sanitise.js'
import { clipped } from './wording.js'

/** Anyone's HTML, made safe. Past `longest` characters it is cut, and loses its markup. */
export async function htmlProse(
  html: string | undefined,
  baseUrl: string | undefined,
  longest = Infinity,
): Promise<XmlNode | undefined> {
  if (!html?.trim()) return undefined
  if (html.length > longest) return plainProse(htmlToText(html.slice(0, 4 * longest), baseUrl), longest)
  const safe = (await loadSanitiser())(html, { baseUrl })
  return safe.trim() ? trustedMarkup(safe) : undefined
}

/** Plain text as paragraphs, with its web addresses as links. */
export function plainProse(text: string | undefined, longest = Infinity): XmlNode | undefined {
  return text?.trim() ? trustedMarkup(toHtml(tokenize(clipped(text, longest)))) : undefined
}
