import { Refusal } from '../../../refusal.js'
import { MAX_TEXT_LENGTH } from '../entry.js'

const MAX_DEPTH = 64
const MAX_PIECE_LENGTH = 4 * MAX_TEXT_LENGTH
const ITEMS_KEY = /"items"\s*:\s*$/

/** Cuts a JSON Feed into its items and the rest, since `JSON.parse` cannot pause, and fails whole for one bad item. */
export class JsonSplitter {
  /** The document, with its list of items left empty. */
  #outline = ''
  #item = ''
  /** The end of the chunk before, where a key may have begun. */
  #tail = ''
  #depth = 0
  #inItems = false
  #inString = false
  #escaped = false

  /** `onItem` gets nothing for an item that is too long to parse in one go. */
  constructor(private readonly onItem: (json: string | undefined) => void) {}

  get complete(): boolean {
    return this.#depth === 0
  }

  /** The outline without what editors leave around it, and closed if the document stopped among its items. */
  get outline(): string {
    const whole = this.#inItems ? `${this.#outline}]}` : this.#outline
    return whole.slice(whole.indexOf('{'), whole.lastIndexOf('}') + 1)
  }

  write(chunk: string): void {
    let from = 0
    const take = (to: number): void => {
      if (!this.#inItems) this.#outline += chunk.slice(from, to)
      else if (this.#depth > 2 && this.#item.length <= MAX_PIECE_LENGTH) this.#item += chunk.slice(from, to)
      from = to
    }
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at]
      if (this.#escaped) this.#escaped = false
      else if (character === '"') this.#inString = !this.#inString
      else if (this.#inString) this.#escaped = character === '\\'
      else if (character === '{' || character === '[') {
        take(at)
        const opensItems =
          character === '[' && this.#depth === 1 && ITEMS_KEY.test(this.#tail + chunk.slice(Math.max(0, at - 100), at))
        if (opensItems) take(at + 1)
        this.#inItems ||= opensItems
        if (++this.#depth > MAX_DEPTH)
          throw new Refusal('too-large', `The feed nests values deeper than the limit of ${MAX_DEPTH} levels.`)
      } else if (character === '}' || character === ']') {
        take(this.#depth > 2 ? at + 1 : at)
        if (--this.#depth < 2) this.#inItems = false
        if (this.#depth === 2 && this.#inItems) this.#endItem()
      }
    }
    take(chunk.length)
    this.#tail = chunk.slice(-100)
    if (this.#outline.length > MAX_PIECE_LENGTH)
      throw new Refusal('too-large', 'The JSON holds over 4 MiB outside "items", which no JSON Feed does.')
  }

  #endItem(): void {
    this.onItem(this.#item.length > MAX_PIECE_LENGTH ? undefined : this.#item)
    this.#item = ''
  }
}
