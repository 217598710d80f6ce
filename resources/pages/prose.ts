import { htmlToText } from '../../services/markup/html-to-text.js'
import { loadSanitiser } from '../../services/markup/sanitise.js'
import { toHtml, tokenize } from '../../services/markup/text-to-html.js'
import { trustedMarkup, type XmlNode } from '../../services/markup/tree.js'
import { clipped } from '../../services/text/excerpt.js'
import { shownLink } from './links.js'

const LONGEST_PREVIEWED = 20_000

/** Anyone's HTML, made safe. Past `longest` characters it is cut, and loses its markup. */
export async function htmlProse(
  html: string | undefined,
  baseUrl: string | undefined,
  longest = Infinity,
  relMe = false,
): Promise<XmlNode | undefined> {
  if (!html?.trim()) return undefined
  const safe = html.length > longest ? undefined : (await loadSanitiser())(html, { baseUrl: shownLink(baseUrl), relMe })
  // Each relative link grows by its base.
  if (safe === undefined || safe.length > 4 * longest)
    return plainProse(htmlToText(html.slice(0, 4 * longest)), longest)
  return safe.trim() ? trustedMarkup(safe) : undefined
}

/** The words of some HTML, without the addresses of its links, for a title or a link's preview. */
export function previewText(html: string): string {
  return htmlToText(html.slice(0, LONGEST_PREVIEWED).replace(/<\/?a(\s[^<>]*)?>/gi, ''))
}

/** Plain text as paragraphs, with its web addresses as links. */
export function plainProse(text: string | undefined, longest = Infinity): XmlNode | undefined {
  return text?.trim() ? trustedMarkup(toHtml(tokenize(clipped(text, longest)))) : undefined
}
