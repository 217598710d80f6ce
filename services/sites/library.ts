import { posix } from 'node:path'
import type { Position } from '../markup/position.js'
import { childElements, type XmlElement } from '../markup/tree.js'
import { Refusal } from '../refusal.js'
import { decodeText } from '../text/decode.js'
import { DEFAULT_TEMPLATES } from './default-templates.js'
import type { Nodes } from './nodes.js'
import { parseFirstElement, parseNodes, withoutProlog } from './parse.js'
import { mistake } from './problems.js'
import type { SourceTree } from './source-tree.js'

export interface TextFile {
  readonly file: string
  readonly text: string
}

/** Finds a site's templates and modules, and parses each once. */
export class Library {
  private readonly templates = new Map<string, Nodes | Refusal | undefined>()

  constructor(
    private readonly trees: readonly SourceTree[],
    private readonly templateFolders: readonly string[] = [],
    private readonly moduleFolders: readonly string[] = [],
  ) {}

  templateFile(name: string): TextFile | undefined {
    const text = DEFAULT_TEMPLATES.get(name)
    const own = this.find([...this.templateFolders, '.stog/templates'], name)
    return own ?? (text === undefined ? undefined : { file: `the built-in ${name}`, text })
  }

  /** What a document of this type starts as. */
  pageTemplate(type: string): Nodes {
    return this.parsed(`${type}.tmpl`) ?? this.parsed('page.tmpl') ?? []
  }

  /** A template as a part of a page. `at` is what asks for it. */
  template(name: string, at: Position | undefined): Nodes {
    const nodes = this.parsed(name)
    if (!nodes) throw mistake(at, `there is no template ${name} in .stog/templates`)
    return withoutProlog(nodes)
  }

  moduleDefinitions(name: string): XmlElement[] | undefined {
    const found = this.find([...this.moduleFolders, '.stog/modules'], `${name}.stm`)
    return found && childElements(parseFirstElement(found.text, found.file))
  }

  private parsed(name: string): Nodes | undefined {
    if (!this.templates.has(name)) {
      try {
        const found = this.templateFile(name)
        this.templates.set(name, found && parseNodes(found.text, found.file))
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        this.templates.set(name, error)
      }
    }
    const result = this.templates.get(name)
    if (result instanceof Refusal) throw result
    return result
  }

  private find(folders: readonly string[], name: string): TextFile | undefined {
    for (const file of folders.map((folder) => posix.join(folder, name))) {
      for (const tree of this.trees) {
        const bytes = tree.read(file)
        if (bytes) return { file, text: decodeText(bytes) }
      }
    }
    return undefined
  }
}

/** Reads a file that the document in `from` names, by a path from its own folder or an absolute one. */
export function readBeside(from: { tree: SourceTree; source: string }, name: string, at?: Position): TextFile {
  const file = name.startsWith('/') ? name : posix.join(posix.dirname(from.source), name)
  const bytes = from.tree.read(file)
  if (!bytes) throw mistake(at, `there is no file ${file}`)
  return { file, text: decodeText(bytes) }
}
