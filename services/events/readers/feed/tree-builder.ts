import { decodeHTMLStrict } from 'entities/decode'
import { Parser } from 'htmlparser2'
import { Refusal } from '../../../refusal.js'
import { MAX_TEXT_LENGTH } from '../entry.js'
import type { FeedElement } from './element.js'
import { resolveName, type Scope, scopeWithin } from './namespaces.js'

const MAX_DEPTH = 256
const MAX_ATTRIBUTES = 1000
/** Reading an entry blocks the event loop, so its number of elements is limited. */
const MAX_ELEMENTS = 10_000

/** A "<" that starts no tag, as in "I <3 tea" or "Ada <ada@example.org>", is hidden from the parser behind this. */
const HIDDEN_BRACKET = '\x01'
const STRAY_BRACKET = /<(?![!?]|\/?[\p{L}_][\p{L}\p{N}_.:-]*(?:\s|\/?>|\/\s|\/?$))/gu
/** Characters that XML forbids, and that no output could carry. */
const CONTROLS = /[^\t\n\r -\ufffd]/g

interface OpenElement extends FeedElement {
  children: (FeedElement | string)[]
  scope: Scope | undefined
  /** How much more the enclosing entry, or else the document, may hold. */
  quota: { elements: number; characters: number; cut: boolean }
  isEntry: boolean
}

class FeedParser extends Parser {
  /** Authors paste HTML into descriptions without escaping it. */
  protected override isVoidElement(name: string): boolean {
    return name === 'br' || name === 'hr' || name === 'img'
  }
}

/** Builds a feed's tree from XML that need not be well-formed, and hands over each entry as it ends. It reads no DTD. */
export class TreeBuilder {
  root: FeedElement | undefined
  /** Whether the root element was closed before the input ended. */
  complete = false
  readonly #open: OpenElement[] = []
  readonly #parser: Parser
  #text = ''
  #attributes = 0
  #heldBack = ''
  #ended = false

  constructor(
    private readonly onEntry: (entry: FeedElement, root: FeedElement, cut: boolean) => void,
    private readonly onRoot: (root: FeedElement) => void,
  ) {
    this.#parser = new FeedParser(
      {
        onopentag: (name, attributes) => this.#openElement(name, attributes),
        onattribute: () => {
          if (++this.#attributes <= MAX_ATTRIBUTES) return
          throw new Refusal(
            'too-large',
            `An element of the feed has more than the limit of ${MAX_ATTRIBUTES} attributes.`,
          )
        },
        onclosetag: () => this.#closeElement(),
        ontext: (text) => {
          if (this.#text.length <= MAX_TEXT_LENGTH) this.#text += text
        },
        oncdatastart: () => this.#flush(decode),
        oncdataend: () => this.#flush(reveal),
      },
      { xmlMode: true, decodeEntities: false, lowerCaseTags: true, lowerCaseAttributeNames: true },
    )
  }

  write(chunk: string): void {
    const text = this.#heldBack + chunk
    // A tag's name or a CRLF may go on in the next chunk.
    this.#heldBack = /<[^<>]*$|\r$/.exec(text.slice(-200))?.[0] ?? ''
    const ready = text.slice(0, text.length - this.#heldBack.length)
    this.#parser.write(ready.replace(CONTROLS, '').replace(/\r\n?/g, '\n').replace(STRAY_BRACKET, HIDDEN_BRACKET))
  }

  end(): void {
    this.#ended = true
    this.#parser.end()
  }

  #openElement(tag: string, attributes: Record<string, string>): void {
    this.#flush(decode)
    this.#attributes = 0
    if (this.#open.length >= MAX_DEPTH) {
      throw new Refusal('too-large', `The feed nests elements deeper than the limit of ${MAX_DEPTH} levels.`)
    }
    for (const name in attributes) attributes[name] = decode(attributes[name]?.slice(0, MAX_TEXT_LENGTH) ?? '')
    const parent = this.#open.at(-1)
    const scope = scopeWithin(parent?.scope, attributes)
    const { namespace, name } = resolveName(tag, scope)
    const isEntry = this.#holdsEntry(parent, namespace, name)
    const quota =
      parent && !isEntry ? parent.quota : { elements: MAX_ELEMENTS, characters: 2 * MAX_TEXT_LENGTH, cut: false }
    const element: OpenElement = { namespace, name, attributes, children: [], scope, quota, isEntry }
    if (--quota.elements < 0) quota.cut = true
    else if (!isEntry) parent?.children.push(element)
    this.#open.push(element)
    // PHP prints its notices, in <br> and <b>, ahead of the feed.
    if (this.root || parent || name === 'br' || name === 'b') return
    this.root = element
    this.onRoot(element)
  }

  /** An item right inside an item follows one that was never closed. Event-RSS's lists hold items that are no entries. */
  #holdsEntry(parent: OpenElement | undefined, namespace: string, name: string): boolean {
    if (name !== 'item' && name !== 'entry') return false
    if (!parent || parent === this.root) return true
    return namespace === parent.namespace && (parent.isEntry || parent.name === 'channel')
  }

  #closeElement(): void {
    if (this.#ended) return
    this.#flush(decode)
    const element = this.#open.pop()
    if (!element) return
    if (element === this.root) this.complete = true
    if (element.isEntry) this.onEntry(element, this.root ?? element, element.quota.cut)
  }

  #flush(convert: (raw: string) => string): void {
    const text = this.#text
    const parent = this.#open.at(-1)
    this.#text = ''
    if (!text || !parent || parent.name === 'channel' || (parent === this.root && !parent.isEntry)) return
    const { quota } = parent
    const kept = text.slice(0, Math.min(quota.characters, MAX_TEXT_LENGTH))
    quota.characters -= kept.length
    quota.cut ||= kept.length < text.length
    if (kept && parent.children.length < 2 * MAX_ELEMENTS) parent.children.push(convert(kept))
  }
}

function reveal(raw: string): string {
  return raw.replaceAll(HIDDEN_BRACKET, '<')
}

/** Feeds use HTML's entities without declaring them. Only those that end in ";" count, so `?a=1&copy=2` is safe. */
function decode(raw: string): string {
  return raw.includes('&') ? decodeHTMLStrict(reveal(raw)).replace(CONTROLS, '') : reveal(raw)
}
