import { decodeXML } from 'entities/decode'
import { errorCode } from '../error-code.js'
import { element, type XmlElement } from '../markup/tree.js'
import { onFirstUse } from './libraries.js'

/** The library's own types would bring the DOM's into the whole project. */
interface Highlighter {
  highlight(code: string, options: { language: string; ignoreIllegals: boolean }): { value: string }
  getLanguage(name: string): unknown
  registerLanguage(name: string, definition: unknown): void
}

const core = onFirstUse<Highlighter>('highlight.js/lib/core')

const byWord = (table: Record<string, string>): Map<string, string> =>
  new Map(Object.entries(table).flatMap(([value, words]) => words.split(' ').map((word) => [word, value])))

/** Languages are loaded one at a time, so highlight.js cannot tell their other names before it has them. */
const ALIASES = byWord({
  bash: 'sh zsh',
  cpp: 'c++ cc',
  csharp: 'cs c#',
  ini: 'toml',
  javascript: 'js jsx mjs',
  latex: 'tex',
  makefile: 'make',
  markdown: 'md',
  ocaml: 'ml',
  python: 'py',
  ruby: 'rb',
  rust: 'rs',
  shell: 'console',
  typescript: 'ts tsx',
  xml: 'html xhtml svg',
  yaml: 'yml',
})

/** The classes that Stog sites' styles colour, for the scopes of highlight.js. */
const CLASSES = byWord({
  kwa: 'keyword name selector-tag section',
  kwb: 'type built_in literal',
  kwc: 'attr attribute variable property symbol',
  kwd: 'title selector-class selector-id',
  str: 'string regexp',
  num: 'number',
  com: 'comment quote',
  dir: 'meta',
  esc: 'char subst',
})

const unknown = new Set(['txt', 'text'])

/** The code as a run of `span.hl`. In a language that is not known, it is one plain span. */
export function highlight(code: string, written: string): XmlElement[] {
  const span = (kind: string, text: string): XmlElement => element('span', { class: `hl ${kind}` }, text)
  const language = ALIASES.get(written.toLowerCase()) ?? written.toLowerCase()
  if (!load(language)) return [span('std', code)]
  const spans: XmlElement[] = []
  const open: string[] = []
  const { value } = core().highlight(code, { language, ignoreIllegals: true })
  for (const [, scope, text] of value.matchAll(/<span class="(?:hljs-)?([\w-]*)[^>]*>|<\/span>|([^<]+)/g)) {
    if (text) spans.push(span(open.at(-1) ?? 'std', decodeXML(text)))
    else if (scope === undefined) open.pop()
    else open.push(CLASSES.get(scope) ?? open.at(-1) ?? 'std')
  }
  return spans
}

function load(language: string): boolean {
  if (unknown.has(language) || !/^[a-z\d-]{1,30}$/.test(language)) return false
  if (core().getLanguage(language)) return true
  try {
    core().registerLanguage(language, onFirstUse(`highlight.js/lib/languages/${language}`)())
    return true
  } catch (error) {
    if (errorCode(error) !== 'MODULE_NOT_FOUND') throw error
    unknown.add(language)
    return false
  }
}
