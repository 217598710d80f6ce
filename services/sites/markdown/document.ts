import type * as Yaml from 'js-yaml'
import type { Position } from '../../markup/position.js'
import { element, nodesOf, textOf, type XmlElement } from '../../markup/tree.js'
import { outputPath, type SiteDocument, withHeader } from '../document.js'
import { onFirstUse } from '../libraries.js'
import { mistake } from '../problems.js'
import { markdownBody } from './body.js'

const yaml = onFirstUse<typeof Yaml>('js-yaml')

const FRONT_MATTER = /^---[ \t]*\n((?:.*\n)*?)(?:---|\.\.\.)[ \t]*(?:\n|$)/
const SIMPLE_FIELD = /^([a-z][\w-]*): +(?:(\w[\w ,.'!?/-]*)|\[(\w[\w -]*(?:, *\w[\w -]*)*)\])$/
const NO = /^(false|no|off|0|)$/i

/** Reads YAML front matter as the header, and the rest as the body. */
export function readMarkdownDocument(written: string, empty: SiteDocument): SiteDocument {
  const text = written.replace(/\r\n?/g, '\n')
  const [frontMatter = '', fields = ''] = FRONT_MATTER.exec(text) ?? []
  if (!frontMatter && /^---[ \t]*\n[\w-]+:/.test(text)) {
    throw mistake(empty.at, 'the front matter is never closed; end it with a line of ---')
  }
  const header = readHeader(fields, empty.source)
  const entry = (name: string): XmlElement | undefined => header.find((candidate) => candidate.name === name)
  const [type, path, draft, published] = ['type', 'path', 'draft', 'published'].map((name) => {
    const found = entry(name)
    return found && textOf(found.children)
  })
  const body = markdownBody(text, frontMatter.length, empty.source)
  const heading = body.find((node) => node.kind === 'element' && node.name === 'h1')
  return withHeader(
    header.filter(({ name }) => name !== 'type'),
    {
      ...empty,
      type: type ?? 'page',
      path: path === undefined ? empty.path : outputPath(path.replace(/\/$/, '/index.html'), entry('path')?.at),
      title: nodesOf(heading ? textOf([heading]) : empty.path.replace(/.*\/|\.html$/g, '')),
      body,
      origin: 'markdown',
      isDraft: !NO.test(draft ?? 'false') || NO.test(published ?? 'true'),
    },
  )
}

/** Every value is text, as it was written: `2027` is no number, and a date is in no time zone. */
function readHeader(fields: string, file: string): XmlElement[] {
  const lines = fields.split('\n')
  const placeOf = (key: string): Position => {
    const index = lines.findIndex((line) => line.startsWith(`${key}:`))
    return { file, line: Math.max(index, 0) + 2, column: 1 }
  }
  const values = simpleFields(lines) ?? parseYaml(fields, file) ?? {}
  if (typeof values !== 'object' || Array.isArray(values)) {
    if (values === '') return []
    throw mistake(placeOf(''), 'front matter is lines such as "title: Hello"')
  }
  return Object.entries(values).flatMap(([key, value]) => {
    const items = (Array.isArray(value) ? value : [value]).filter((item) => typeof item === 'string' && item !== '')
    if (key === 'title' && typeof value !== 'string') throw mistake(placeOf(key), 'add quotes around the title')
    if (items.length === 0 && key !== 'site-url') return []
    // Stog's stog:site-url and stog:use are site-url and site-use here.
    const name = key.startsWith('site-') ? `stog:${key.replace(/^site-(?=use$|archived-docs$)/, '')}` : key
    return { ...element(name, {}, items.join(', ')), at: placeOf(key) }
  })
}

/** Most front matter is only words and lists of words. Reading that here is faster than the YAML parser. */
function simpleFields(lines: readonly string[]): Record<string, string | string[]> | undefined {
  const values = new Map<string, string | string[]>()
  for (const line of lines) {
    if (line === '') continue
    const [, key, text, list] = SIMPLE_FIELD.exec(line) ?? []
    if (!key || values.has(key)) return undefined
    values.set(key, text?.trimEnd() ?? list?.split(',').map((item) => item.trim()) ?? '')
  }
  return Object.fromEntries(values)
}

function parseYaml(fields: string, file: string): unknown {
  const { loadAll, FAILSAFE_SCHEMA, YAMLException } = yaml()
  try {
    return loadAll(fields, { schema: FAILSAFE_SCHEMA })[0]
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error
    const at = { file, line: (error.mark?.line ?? 0) + 2, column: (error.mark?.column ?? 0) + 1 }
    const remedy = 'if a value holds a colon or starts with a sign, add quotes around it'
    throw mistake(at, `the front matter cannot be read (${error.reason}); ${remedy}`)
  }
}
