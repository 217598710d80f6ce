import { decodeHTMLStrict, decodeXML } from 'entities/decode'
import type { Refusal } from '../refusal.js'
import { NOT_XML } from './escape.js'
import { type Position, refusalAt } from './position.js'

const NAME = /[\p{L}_:][\p{L}\p{N}\p{M}_:.\u00b7-]*/uy
const SPACE = /[ \t\n]*/y
const REFERENCE = /&(?:#(\d+|x[\da-fA-F]+);|[a-zA-Z][\w.-]*;)?/g

export function isName(text: string): boolean {
  NAME.lastIndex = 0
  return NAME.exec(text)?.[0] === text
}

/** A cursor over XML source, which reads its small pieces and says where a fault is. */
export class Scanner {
  offset = 0

  constructor(
    readonly source: string,
    readonly locate: (offset: number) => Position,
    private readonly htmlEntities: boolean,
  ) {}

  get ended(): boolean {
    return this.offset >= this.source.length
  }

  fault(message: string, offset: number = this.offset): Refusal {
    return refusalAt(this.locate(offset), 'malformed', message)
  }

  expected(what: string): Refusal {
    const [found] = this.source.slice(this.offset, this.offset + 2)
    return this.fault(`expected ${what}, but found ${found ? JSON.stringify(found) : 'the end'}`)
  }

  /** Consumes `text` if it comes next. */
  take(text: string): boolean {
    const found = this.source.startsWith(text, this.offset)
    if (found) this.offset += text.length
    return found
  }

  /** Consumes and returns what a sticky pattern matches here. */
  match(pattern: RegExp): string {
    pattern.lastIndex = this.offset
    const found = pattern.exec(this.source)?.[0] ?? ''
    this.offset += found.length
    return found
  }

  skipSpace(): void {
    this.match(SPACE)
  }

  name(what: string): string {
    const name = this.match(NAME)
    if (!name) throw this.expected(what)
    return name
  }

  /** Returns the text before `end`, and consumes both. `what` began at `start`. */
  until(end: string, what: string, start: number): string {
    const stop = this.source.indexOf(end, this.offset)
    if (stop < 0) throw this.fault(`${what} is never closed; end it with ${end}`, start)
    const text = this.source.slice(this.offset, stop)
    this.offset = stop + end.length
    return text
  }

  /** Replaces the references in text that began at `start`. With `bareAmpersands`, an `&` that starts none is text. */
  decode(raw: string, start: number, bareAmpersands: boolean): string {
    if (!raw.includes('&')) return raw
    return raw.replace(REFERENCE, (reference: string, number: string | undefined, index: number) => {
      const decoded = number ? characterOf(number) : (this.htmlEntities ? decodeHTMLStrict : decodeXML)(reference)
      if (decoded !== undefined && decoded !== reference) return decoded
      if (bareAmpersands) return reference
      if (reference === '&') throw this.fault('a bare & must be written &amp;', start + index)
      if (number) throw this.fault(`${reference} is not a character that XML allows`, start + index)
      throw this.fault(`the entity ${reference} is unknown; write the character itself`, start + index)
    })
  }
}

function characterOf(number: string): string | undefined {
  const code = Number(number.replace('x', '0x'))
  if (code > 0x10ffff) return undefined
  const character = String.fromCodePoint(code)
  return NOT_XML.test(character) ? undefined : character
}
