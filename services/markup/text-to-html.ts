import { escapeAttribute, escapeText } from 'entities/escape'

/** A web address, a mention or a hashtag. The last two do not start in the middle of a word or an address. */
const TOKEN =
  /(https?:\/\/[^\s<>"]+|(?<![\p{L}\p{N}_/@])@(?:[\p{L}\p{M}\p{N}_]+(?:[.-]+[\p{L}\p{M}\p{N}_]+)*@[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)*(?::\d+)?|\w+(?:[.-]+\w+)*(?![\w\p{M}\p{Script=Latin}]))|(?<![\p{L}\p{N}_/&#])#[\p{L}\p{M}\p{N}_]+)/u

export interface Token {
  kind: 'text' | 'link' | 'mention' | 'hashtag'
  text: string
}

/** Splits what a person typed into text, and what may become a link. */
export function tokenize(typed: string): Token[] {
  const parts = typed.replace(/\r\n?/g, '\n').trim().split(TOKEN)
  return parts.flatMap((text, index): Token[] => {
    if (index % 2 === 0) return [{ kind: 'text', text }]
    if (text.startsWith('@')) return [{ kind: 'mention', text }]
    if (text.startsWith('#')) return [{ kind: /\p{L}/u.test(text) ? 'hashtag' : 'text', text }]
    const address = withoutClosingPunctuation(text)
    return [
      { kind: URL.canParse(address) ? 'link' : 'text', text: address },
      { kind: 'text', text: text.slice(address.length) },
    ]
  })
}

/** Paragraphs of HTML. `hrefOf` says where a mention or a hashtag leads; one that leads nowhere stays text. */
export function toHtml(tokens: Token[], hrefOf: (token: Token) => string | undefined = () => undefined): string {
  const html = tokens.map((token) => {
    const href = token.kind === 'link' ? token.text : token.kind === 'text' ? undefined : hrefOf(token)
    const text = escapeText(token.text)
    return href ? `<a href="${escapeAttribute(href)}"${ATTRIBUTES[token.kind]}>${text}</a>` : text
  })
  const paragraphs = html
    .join('')
    .split(/\n\s*\n/)
    .filter(Boolean)
  return paragraphs.map((paragraph) => `<p>${paragraph.replaceAll('\n', '<br>')}</p>`).join('')
}

/** Mastodon knows a mention and a hashtag by these classes, and then makes no preview card of the link. */
const ATTRIBUTES = {
  text: '',
  link: ' rel="nofollow noopener noreferrer"',
  mention: ' class="u-url mention"',
  hashtag: ' class="mention hashtag" rel="tag"',
}

/** The sentence's punctuation is no part of an address, but a bracket that the address opened is. */
function withoutClosingPunctuation(address: string): string {
  let unopened = address.split(')').length - address.split('(').length
  let end = address.length
  for (; end > 0; end--) {
    const last = address.charAt(end - 1)
    if (last === ')' ? unopened-- <= 0 : !/[.,:;!?'’”»\]…。、]/.test(last)) break
  }
  return address.slice(0, end)
}
