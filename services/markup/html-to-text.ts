import { decodeHTMLAttribute } from 'entities/decode'
import { Tokenizer, type TokenizerCallbacks } from 'htmlparser2'

const names = (list: string): ReadonlySet<string> => new Set(list.split(' '))
const PARAGRAPHS = names('p h1 h2 h3 h4 h5 h6 blockquote pre ul ol dl table figure hr')
const LINES = names('div li tr dt dd section article header footer aside address figcaption caption details summary')
const HIDDEN = names('script style title template')
const INLINE = names(
  'a abbr audio b big body br center cite code del em font html i iframe img ins mark picture q s script small span strike strong style sub sup td th time tt u video',
)

/** Whether a text holds HTML elements. `<ada@example.org>` and `Vec<T>` do not. */
export function hasMarkup(text: string): boolean {
  for (const [, tag = ''] of text.matchAll(/<\/?([a-z][a-z0-9]*)(?:\s[^<>]*)?\/?>/gi)) {
    const name = tag.toLowerCase()
    if (INLINE.has(name) || PARAGRAPHS.has(name) || LINES.has(name)) return true
  }
  return false
}

/** Plain text that keeps paragraphs, list items and the addresses of links. */
export function htmlToText(html: string, baseUrl?: string): string {
  const writer = new TextWriter(baseUrl)
  let tag = ''
  let attribute = ''
  let href = ''
  const ignore = (): void => {}
  const open = (): void => writer.open(tag, decodeHTMLAttribute(href))
  // The tokenizer keeps no stack of open elements, so nesting of any depth takes linear time.
  const callbacks: TokenizerCallbacks = {
    ontext: (start, end) => writer.write(html.slice(start, end)),
    ontextentity: (codePoint) => writer.write(String.fromCodePoint(codePoint)),
    onopentagname: (start, end) => {
      tag = html.slice(start, end).toLowerCase()
      href = ''
    },
    onattribname: (start, end) => {
      attribute = html.slice(start, end).toLowerCase()
    },
    onattribdata: (start, end) => {
      if (attribute === 'href') href += html.slice(start, end)
    },
    onattribentity: (codePoint) => {
      if (attribute === 'href') href += `&#${codePoint};`
    },
    onopentagend: open,
    onselfclosingtag: () => HIDDEN.has(tag) || open(),
    onclosetag: (start, end) => writer.close(html.slice(start, end).toLowerCase()),
    onend: () => writer.close('a'),
    onattribend: ignore,
    oncdata: ignore,
    oncomment: ignore,
    ondeclaration: ignore,
    onprocessinginstruction: ignore,
  }
  const tokenizer = new Tokenizer({ recognizeSelfClosing: true }, callbacks)
  tokenizer.write(html)
  tokenizer.end()
  return writer.pieces.join('').trim()
}

class TextWriter {
  readonly pieces: string[] = []
  /** Line breaks and a space stay pending until more text follows. */
  #breaks = 0
  #space = false
  #bullet = false
  #hiddenBy: string | undefined
  #preformatted = false
  #link: { href: string; from: number } | undefined

  constructor(private readonly baseUrl: string | undefined) {}

  open(tag: string, href: string): void {
    if (HIDDEN.has(tag)) this.#hiddenBy ??= tag
    if (tag === 'br') this.#breaks++
    if (tag === 'pre') this.#preformatted = true
    if (tag === 'li') this.#bullet = true
    this.#boundary(tag)
    if (tag === 'a') this.#link = { href: href.trim(), from: this.pieces.length }
  }

  close(tag: string): void {
    if (tag === this.#hiddenBy) this.#hiddenBy = undefined
    if (tag === 'pre') this.#preformatted = false
    if (tag === 'li') this.#bullet = false
    this.#boundary(tag)
  }

  write(text: string): void {
    if (this.#hiddenBy) return
    if (this.#preformatted) {
      this.#put(text)
      return
    }
    const collapsed = text.replace(/[ \t\r\n\f]+/g, ' ')
    const words = collapsed.replace(/^ | $/g, '')
    this.#space ||= collapsed.startsWith(' ')
    if (!words) return
    this.#put(words)
    this.#space = collapsed.endsWith(' ')
  }

  #put(text: string): void {
    const gap = this.#breaks ? '\n'.repeat(this.#breaks) : this.#space ? ' ' : ''
    this.pieces.push(gap + (this.#bullet ? '- ' : '') + text)
    this.#breaks = 0
    this.#space = false
    this.#bullet = false
  }

  #boundary(tag: string): void {
    if (tag === 'a') this.#endLink()
    else if (tag === 'td' || tag === 'th') this.#space = true
    else if (LINES.has(tag)) this.#breaks = Math.max(this.#breaks, 1)
    else if (PARAGRAPHS.has(tag)) this.#breaks = Math.max(this.#breaks, 2)
  }

  #endLink(): void {
    if (!this.#link) return
    const { href, from } = this.#link
    this.#link = undefined
    if (!href || href.startsWith('#')) return
    const address = URL.canParse(href) ? href : URL.parse(href, this.baseUrl)?.href
    if (!address || /^(javascript|data|vbscript):/i.test(address)) return
    const label = this.pieces.slice(from).join('').trim()
    if (!label) {
      this.#space = true
      this.write(`${address} `)
    } else if (withoutScheme(label) !== withoutScheme(address)) this.pieces.push(` (${address})`)
  }
}

function withoutScheme(address: string): string {
  return address.replace(/^(https?:\/\/|mailto:|tel:)|\/$/g, '')
}
