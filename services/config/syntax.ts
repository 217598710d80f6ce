import { Refusal } from '../refusal.js'
import type { KeyPath } from './tidy.js'

const MAX_DEPTH = 64
const BLANK = /\s+|\/\/[^\r\n]*|\/\*[\s\S]*?\*\//y
const STRING = /"(?:[^"\\\r\n]|\\.)*"/y
const BARE_KEY = /[A-Za-z_][\w.-]*/y
const LITERAL = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y
const LINE_END = /\r\n?|\n/g

export interface ParsedSettings {
  value: unknown
  /** The line of each key and list item, by its path joined with dots. */
  lines: Map<string, number>
}

/**
 * Reads TAPS's syntax, which is that of OCaml's Yojson: JSON with comments, unquoted keys and tuples in round
 * brackets. Of a repeated key the last wins. A comma after the last item is forgiven.
 */
export function parseSettings(text: string, placeOfLine: (line: number) => string): ParsedSettings {
  return new SettingsParser(text, placeOfLine).document()
}

class SettingsParser {
  private position = 0
  private line = 1
  private readonly lines = new Map<string, number>()

  constructor(
    private readonly text: string,
    private readonly placeOfLine: (line: number) => string,
  ) {}

  document(): ParsedSettings {
    if (this.peek() === undefined) this.fail('the file holds no settings; write { } for the defaults', [], 1)
    const value = this.value([])
    if (this.peek() !== undefined) this.fail('there is more text after the end; all keys go inside one { }', [])
    return { value, lines: this.lines }
  }

  private value(path: KeyPath): unknown {
    if (path.length > MAX_DEPTH) this.fail(`brackets are nested more than ${MAX_DEPTH} deep`, path.slice(0, 1))
    if (this.take('{')) return Object.fromEntries(this.items('}', path, () => this.member(path)))
    const close = this.take('[') ? ']' : this.take('(') ? ')' : undefined
    if (close) return this.items(close, path, (index) => this.item([...path, index]))
    if (this.peek() === '"') return this.string(path)
    const literal = this.match(LITERAL)
    return literal ? JSON.parse(literal) : this.fail('expected a value; text goes in straight double quotes', path)
  }

  private items<Item>(close: string, path: KeyPath, read: (index: number) => Item): Item[] {
    const opened = this.line
    const items: Item[] = []
    let separated = true
    while (!this.take(close)) {
      if (this.peek() === undefined) this.fail(`the bracket that opens here is never closed by ${close}`, path, opened)
      if (!separated) this.fail(`expected a comma or ${close} before this`, this.keyAhead(path))
      items.push(read(items.length))
      separated = this.take(',')
    }
    return items
  }

  private item(path: KeyPath): unknown {
    this.lines.set(path.join('.'), this.line)
    return this.value(path)
  }

  private member(group: KeyPath): [string, unknown] {
    const key = this.peek() === '"' ? this.string(group) : this.match(BARE_KEY)
    if (key === undefined) this.fail('expected a key; comments start with // and quotes are straight and double', group)
    const path = [...group, key]
    this.lines.set(path.join('.'), this.line)
    if (!this.take(':')) this.fail('expected a colon after the key', path)
    return [key, this.value(path)]
  }

  private keyAhead(group: KeyPath): KeyPath {
    const key = /^"?([\w-]+)"?\s*:/.exec(this.text.slice(this.position))?.[1]
    return key ? [...group, key] : group
  }

  private string(path: KeyPath): string {
    const quoted = this.match(STRING) ?? this.fail('the closing quote is missing', path)
    try {
      return JSON.parse(quoted.replaceAll('\t', '\\t'))
    } catch {
      return this.fail('the text holds an unknown escape; write \\\\ for a backslash', path)
    }
  }

  /** Skips blanks and comments, and gives the next character. */
  private peek(): string | undefined {
    for (let blank = this.match(BLANK); blank; blank = this.match(BLANK))
      this.line += blank.match(LINE_END)?.length ?? 0
    if (this.text.startsWith('/*', this.position)) this.fail('the comment that starts here is never closed by */', [])
    return this.text[this.position]
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false
    this.position++
    return true
  }

  private match(pattern: RegExp): string | undefined {
    const sticky = new RegExp(pattern)
    sticky.lastIndex = this.position
    const found = sticky.exec(this.text)?.[0]
    this.position += found?.length ?? 0
    return found
  }

  private fail(problem: string, path: KeyPath, line = this.line): never {
    const key = path.filter((step) => typeof step === 'string').join('.')
    throw new Refusal('malformed', `${this.placeOfLine(line)}: ${key && `at ${key}, `}${problem}`)
  }
}
