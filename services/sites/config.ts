import { locator } from '../markup/position.js'
import { Scanner } from '../markup/scanner.js'
import { decodeText } from '../text/decode.js'
import { mistake, startOf } from './problems.js'
import type { SourceTree } from './source-tree.js'

/** A number or a truth value is kept as it is written. A pair is a list. */
export type Setting = string | Setting[] | Settings
export type Settings = Map<string, Setting>

export interface ProjectConfig {
  isIgnored(path: string): boolean
  isDocument(path: string): boolean
  readonly followsLinks: boolean
  readonly packages: readonly string[]
  /** New levels for steps, by `MODULE:STEP`. */
  readonly levels: ReadonlyMap<string, readonly number[]>
}

const FILE = '.stog/config'
const MAX_DEPTH = 32
const BLANK = /(?:[\s,;]|\/\/.*|\/\*[\s\S]*?\*\/|\(\*[\s\S]*?\*\))*/y
const STRING = /"(?:[^"\\]|\\[\s\S])*"/y
const WORD = /[\w.+-]+/y

export function readProjectConfig(tree: SourceTree): ProjectConfig {
  const settings = readSettings(tree, FILE)
  const patterns = (key: string, otherwise: string[]): ((path: string) => boolean) => {
    const expressions = (strings(settings, key) ?? otherwise).map(fromOcamlPattern)
    return (path) => expressions.some((expression) => expression.test(`./${path}`))
  }
  const documents = patterns('documents', ['.*\\.xml$', '.*\\.html$'])
  const exceptions = patterns('not_documents', [])
  return {
    isIgnored: patterns('ignored', ['.*\\.git', '.*Makefile', '.*tmpl$', '.*/stog-output']),
    isDocument: (path) => documents(path) && !exceptions(path),
    followsLinks: settings.get('follow_symlinks') === 'true',
    packages: strings(settings, 'packages') ?? [],
    levels: levelsIn(settings.get('levels')),
  }
}

/** Reads loose JSON, or the older `key = ["a"; "b"]`. A missing file has no settings. */
export function readSettings(tree: SourceTree, file: string): Settings {
  const text = decodeText(tree.read(file) ?? new Uint8Array()).replace(/\r\n?/g, '\n')
  const scanner = new Scanner(text, locator(text, file), false)
  const settings = readEntries(scanner, takes(scanner, '{') ? '}' : undefined, 0)
  scanner.match(BLANK)
  if (!scanner.ended) throw scanner.expected('the end')
  return settings
}

/** The entries of an object, or of a list of pairs. */
export function entriesOf(setting: Setting | undefined): Settings {
  if (setting instanceof Map) return setting
  const entries: Settings = new Map()
  for (const pair of Array.isArray(setting) ? setting : []) {
    const [key, value] = Array.isArray(pair) ? pair : []
    if (typeof key === 'string' && value !== undefined) entries.set(key, value)
  }
  return entries
}

function takes(scanner: Scanner, mark: string): boolean {
  scanner.match(BLANK)
  return scanner.take(mark)
}

function readEntries(scanner: Scanner, end: string | undefined, depth: number): Settings {
  const entries: Settings = new Map()
  for (scanner.match(BLANK); end ? !scanner.take(end) : !scanner.ended; scanner.match(BLANK)) {
    const key = readText(scanner, end ? 'a key or }' : 'a key')
    if (!takes(scanner, ':') && !scanner.take('=')) throw scanner.expected(`: after ${key}`)
    entries.set(key, readValue(scanner, depth + 1))
  }
  return entries
}

function readValue(scanner: Scanner, depth: number): Setting {
  if (depth > MAX_DEPTH) throw scanner.fault(`values are nested deeper than the limit of ${MAX_DEPTH} levels`)
  if (takes(scanner, '{')) return readEntries(scanner, '}', depth)
  const end = (scanner.take('[') && ']') || (scanner.take('(') && ')')
  if (!end) return readText(scanner, 'a value')
  const items: Setting[] = []
  while (!takes(scanner, end)) items.push(readValue(scanner, depth + 1))
  return items
}

function readText(scanner: Scanner, what: string): string {
  const quoted = scanner.match(STRING)
  // A backslash that starts no escape of JSON stays, since a pattern needs it.
  if (quoted) return quoted.slice(1, -1).replace(/\\(?:["\\/nrt]|u[\da-fA-F]{4})/g, (it) => JSON.parse(`"${it}"`))
  const word = scanner.match(WORD)
  if (!word) throw scanner.expected(what)
  return word
}

function strings(settings: Settings, key: string): string[] | undefined {
  const value = settings.get(key)
  if (value === undefined) return undefined
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value
  throw mistake(startOf(FILE), `${key} must be a list of strings, such as ["a", "b"]`)
}

function levelsIn(setting: Setting | undefined): Map<string, number[]> {
  const levels = new Map<string, number[]>()
  for (const module of (Array.isArray(setting) ? setting : []).map(entriesOf)) {
    for (const [step, value] of entriesOf(module.get('levels'))) {
      const numbers = Array.isArray(value) ? value.map(Number) : [Number.NaN]
      if (!numbers.every(Number.isInteger)) throw mistake(startOf(FILE), `the levels of ${step} must be like [50, 70]`)
      levels.set(`${module.get('module')}:${step}`, numbers)
    }
  }
  return levels
}

/** In OCaml's `Str`, `\(`, `\)` and `\|` are operators, and `(`, `)`, `|` and braces are plain. */
function fromOcamlPattern(pattern: string): RegExp {
  const source = pattern.replace(/\[\^?\]?[^\]]*\]|\\.|[(){}|]/gs, (piece) => {
    if (piece.startsWith('[')) return `[${piece.slice(1, -1).replace(/[\\\]]/g, '\\$&')}]`
    if (piece.length === 1) return `\\${piece}`
    return /[()|ac-zA-Z]/.test(piece) ? piece.slice(1) : piece
  })
  try {
    return new RegExp(`^(?:${source})`)
  } catch {
    throw mistake(startOf(FILE), `"${pattern}" is not a pattern; ".*\\\\.md$" is an example of one`)
  }
}
