import { posix } from 'node:path'
import { append } from '../groups.js'
import { instantOf } from './dates.js'
import { type SiteDocument, withoutExtension } from './document.js'

/** A site's documents in reading order, and the ways to look them up. */
export class Catalogue {
  private readonly byPath = new Map<string, SiteDocument>()
  /** By the last segment of the path, with and without its extension. */
  private readonly byName = new Map<string, SiteDocument[]>()
  private readonly bySource = new Map<string, SiteDocument>()
  private readonly matches = new Map<string, readonly SiteDocument[]>()
  /** Of equal dates, the one that was read first comes first. */
  readonly newestFirst: readonly SiteDocument[]

  constructor(readonly all: readonly SiteDocument[]) {
    for (const document of all) {
      this.byPath.set(document.path, document)
      const source = `/${document.source.normalize('NFC')}`
      if (!this.bySource.has(source)) this.bySource.set(source, document)
      const name = posix.basename(document.path)
      for (const key of new Set([name, withoutExtension(name)])) append(this.byName, key, document)
    }
    this.newestFirst = all
      .filter(({ origin }) => origin !== 'unreadable')
      .sort((one, other) => instantOf(other.date) - instantOf(one.date))
  }

  at(path: string): SiteDocument | undefined {
    return this.byPath.get(path)
  }

  fromSource(path: string): SiteDocument | undefined {
    return this.bySource.get(path)
  }

  /** What a reference may mean: a whole path if it starts with `/`, and otherwise the end of one. */
  matching(reference: string): readonly SiteDocument[] {
    let found = this.matches.get(reference)
    if (!found) {
      const wanted = reference.normalize('NFC')
      found = this.endingIn(wanted)
      if (found.length === 0) found = this.endingIn(`${wanted.replace(/\/$/, '')}/index.html`)
      const pages = found.filter(({ type, path }) => type !== 'rss' && !path.endsWith('.rss'))
      if (pages.length > 0) found = pages
      this.matches.set(reference, found)
    }
    return found
  }

  private endingIn(reference: string): SiteDocument[] {
    const fits = (path: string): boolean =>
      reference.startsWith('/') ? path === reference : path.endsWith(`/${reference}`)
    const named = this.byName.get(reference.slice(reference.lastIndexOf('/') + 1)) ?? []
    return named.filter(({ path }) => fits(path) || fits(withoutExtension(path)))
  }
}
