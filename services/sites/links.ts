import { posix } from 'node:path'
import { textOf } from '../markup/tree.js'
import { eachElement, isFromMarkdown, type Nodes } from './nodes.js'
import type { Site } from './site.js'

/** A scheme, or `//`. */
export const ABSOLUTE_URL = /^([a-z][a-z\d+.-]*:|\/\/)/i

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

/** Reports links to files that the site does not have. Names are compared exactly, as most web servers do. */
export class LinkChecker {
  private readonly base: string
  private readonly sound = new Set<string>()
  private byLowerCase: Map<string, string> | undefined

  constructor(
    private readonly site: Site,
    private readonly paths: ReadonlySet<string>,
  ) {
    this.base = `${site.url.replace(/\/$/, '')}/`
  }

  check(nodes: Nodes, from: string): void {
    eachElement(nodes, (node) => {
      const value = node.attributes.get('href') ?? node.attributes.get('src')
      const url = value && textOf(value)
      if (!url || this.sound.has(url)) return
      const path = this.pathOf(url, from)
      if (path === undefined || this.exists(path)) {
        if (url.startsWith(this.base)) this.sound.add(url)
        return
      }
      const text = `the link to ${path} leads nowhere${this.hint(path)}`
      const { problems } = this.site
      // Stog does not check links, and a site that it builds must not fail here.
      if (isFromMarkdown(node)) problems.error(node.at, text)
      else problems.warn(node.at ?? this.site.documents.at(from)?.at, text, `link ${path}`)
    })
  }

  /** Nothing, if the link leaves the site or stays in the page. */
  private pathOf(url: string, from: string): string | undefined {
    const isFromRoot = url.startsWith(this.base) && !url.startsWith('//')
    if (!isFromRoot && (ABSOLUTE_URL.test(url) || /^[/#?]/.test(url))) return undefined
    const path = percentDecoded(url.slice(isFromRoot ? this.base.length : 0).replace(/[?#].*/s, ''))
    return posix.join(isFromRoot ? '/' : posix.dirname(from), path).normalize('NFC')
  }

  private exists(path: string): boolean {
    const inAnyLanguage = this.site.options.language ? path.replace(/\.[\w-]+$/, '') : path
    return [path, posix.join(path, 'index.html'), inAnyLanguage].some((candidate) => this.paths.has(candidate))
  }

  private hint(path: string): string {
    this.byLowerCase ??= new Map([...this.paths].map((known) => [known.toLowerCase(), known]))
    const near = this.byLowerCase.get(path.toLowerCase().replace(/\.md$/, '.html'))
    return near ? `; capitals matter, and the site has ${near}` : ''
  }
}
