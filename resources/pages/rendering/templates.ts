import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { fileRefusal } from '../../../services/file-refusal.js'
import { refusalAt } from '../../../services/markup/position.js'
import { attribute, namesIn, type XmlElement, type XmlNode } from '../../../services/markup/tree.js'
import { HTML, parseTemplate } from '../../../services/templates/template.js'
import { decodeText } from '../../../services/text/decode.js'
import { isValueName } from './fill.js'
import { messageTags } from './messages.js'

/** The compiler copies no templates, so they are read from beside the source. */
const BUILT_IN = fileURLToPath(new URL('../../../../resources/pages/templates/', import.meta.url))
const EXTRA_STYLE = 'extra.css'

type Trees = Map<string, XmlNode[]>
type Files = Map<string, { path: string; text: string }>

export interface Templates {
  trees: ReadonlyMap<string, readonly XmlNode[]>
  style: string
  icon: string
  /** The operator's files that nothing reads, which are likely misnamed. */
  unused: string[]
}

/** Loads the built-in templates and the operator's overrides. An error is a refusal with file, line and column. */
export function loadTemplates(folder: string | undefined): Templates {
  const ours = readFolder(BUILT_IN)
  const theirs: Files = folder === undefined ? new Map() : readFolder(folder)
  const builtIn = parseAll(ours)
  const trees = new Map([...builtIn, ...parseAll(theirs)])
  const known = new Set([...tagsIn([...builtIn.values()].flat()).flatMap(valuesNamed), ...messageTags().keys()])
  const tags = tagsIn([...trees.values()].flat())
  for (const tag of tags) check(tag, known, trees)

  const read = new Set([...ours.keys(), EXTRA_STYLE, ...tags.map(includedFile)])
  const text = (name: string): string => (theirs.get(name) ?? ours.get(name))?.text ?? ''
  return {
    trees,
    style: text('style.css') + text(EXTRA_STYLE),
    icon: text('icon.svg'),
    unused: [...theirs].filter(([name]) => !read.has(name)).map(([, { path }]) => path),
  }
}

function readFolder(folder: string): Files {
  const names = attempt(folder, () => readdirSync(folder)).filter((name) => /^[^.].*\.(html?|css|svg)$/i.test(name))
  return new Map(
    names.map((name) => {
      const path = join(folder, name)
      return [name, { path, text: decodeText(attempt(path, () => readFileSync(path))) }]
    }),
  )
}

function attempt<Result>(path: string, read: () => Result): Result {
  try {
    return read()
  } catch (error) {
    throw fileRefusal(error, `Cannot read ${path} (templates_dir)`)
  }
}

function parseAll(files: Files): Trees {
  const templates = [...files].filter(([name]) => name.endsWith('.html'))
  return new Map(templates.map(([name, { path, text }]) => [name, parseTemplate(text, { file: path, ...HTML })]))
}

/** Every element, those in attributes too. */
function tagsIn(nodes: readonly XmlNode[]): XmlElement[] {
  return nodes.flatMap((node) =>
    node.kind === 'element' ? [node, ...tagsIn([...node.attributes.values(), node.children].flat())] : [],
  )
}

function isCondition({ name }: XmlElement): boolean {
  return name === 'when' || name === 'unless'
}

function valuesNamed(tag: XmlElement): string[] {
  if (isCondition(tag)) return namesIn(attribute(tag, 'has') ?? '')
  return isValueName(tag.name) ? [tag.name] : []
}

function includedFile(tag: XmlElement): string | undefined {
  return tag.name === 'include' ? (attribute(tag, 'file') ?? '') : undefined
}

function check(tag: XmlElement, known: ReadonlySet<string>, trees: Trees): void {
  const fault = (message: string): Error => refusalAt(tag.at, 'invalid', message)
  const names = valuesNamed(tag)
  if (isCondition(tag) && names.length === 0) throw fault(`<${tag.name}> needs has="…", with the name of a value`)
  for (const name of names.filter((name) => !known.has(name))) {
    const group = `${name.split('-')[0]}-`
    const similar = [...known].filter((other) => other.startsWith(group)).sort()
    throw fault(`there is no value named ${name}${similar.length > 0 ? `; there are ${similar.join(', ')}` : ''}`)
  }
  const file = includedFile(tag)
  if (file !== undefined && !trees.has(file)) throw fault(`there is no template named "${file}" to include`)
}
