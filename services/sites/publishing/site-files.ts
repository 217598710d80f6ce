import type { Config } from '../../config/config.js'
import type { Actors, LocalActor } from '../../federation/actors/actors.js'
import { fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import {
  deleteSiteFile,
  type SiteFileKey,
  saveSiteFile,
  selectSiteFile,
  selectSiteFiles,
  selectSiteFilesHolding,
} from '../../store/sites.js'
import type { Store, Transaction } from '../../store/store.js'
import { checkSizes, checkSourcePaths, type Files, MAX_FILE_BYTES } from './limits.js'

/** A slow reader of a large file holds this much of it in memory. */
const PART_BYTES = 2 ** 20

export interface SiteFile {
  hash: string
  /** The IRI of the Article, if this is a post's page. */
  article?: string
  content: Uint8Array | { length: number; read(start: number, end: number): AsyncIterable<Uint8Array> }
}

/** The stored files of actors' sites. */
export class SiteFiles {
  /** The first segment of the sites' addresses. Uploads that were under `sites` before there were sites stay there. */
  readonly route: string

  constructor(
    private readonly store: Store,
    private readonly actors: Actors,
    private readonly config: Pick<Config, 'root_iri' | 'media_path'>,
  ) {
    this.route = config.media_path?.[0].split('/')[0] === 'sites' ? 'web-sites' : 'sites'
  }

  address({ name }: LocalActor): string {
    return `${this.config.root_iri}${this.route}/${name}/`
  }

  /** The site's address, if it has a home page. */
  async home(actor: LocalActor): Promise<string | undefined> {
    const page = await selectSiteFile(this.store, { actor: actor.name, kind: 'built', path: 'index.html' }, 0, 0)
    return page && this.address(actor)
  }

  async find(actor: LocalActor, kind: SiteFileKey['kind'], path: string): Promise<SiteFile | undefined> {
    const { store } = this
    const key = { actor: actor.name, kind, path }
    const row = path.includes('\0') ? undefined : await selectSiteFile(store, key, 0, PART_BYTES)
    if (!row) return undefined
    const { hash, size, body } = row
    async function* read(start: number, end: number): AsyncGenerator<Uint8Array> {
      for (let at = start; at < end; at += PART_BYTES) {
        const part = await selectSiteFile(store, key, at, Math.min(at + PART_BYTES, end))
        if (part?.hash !== hash) throw new Refusal('unavailable', `${path} was replaced just now: ask for it again`)
        yield part.body
      }
    }
    return { hash, article: row.article ?? undefined, content: size > PART_BYTES ? { length: size, read } : body }
  }

  async listSources(actor: LocalActor): Promise<{ path: string; bytes: number; hash: string }[]> {
    const entries = await selectSiteFiles(this.store, actor.name, 'source')
    return entries.map(({ path, size, hash }) => ({ path, bytes: size, hash }))
  }

  /** All sources, as they are at one moment. */
  readSources(actor: LocalActor): Promise<Files> {
    return this.store.snapshot(async (reader) => {
      const files = new Map<string, Uint8Array>()
      for (const entry of await selectSiteFiles(reader, actor.name, 'source')) {
        const row = await selectSiteFile(reader, entry, 0, entry.size)
        if (row) files.set(row.path, row.body)
      }
      if (files.size === 0) throw noSite(actor)
      return files
    })
  }

  /** The site does not change until it is published. */
  async saveSource(actor: LocalActor, path: string, body: Buffer): Promise<void> {
    const file = { path, hash: await fingerprintBytes(body), size: body.length }
    await this.change(actor, async (transaction) => {
      const others = (await selectSiteFiles(transaction, actor.name, 'source')).filter((other) => other.path !== path)
      checkSizes('source', [...others, file])
      checkSourcePaths([...others, file].map(({ path }) => path))
      await saveSiteFile(transaction, {
        ...file,
        actor: actor.name,
        kind: 'source',
        article: null,
        article_hash: null,
        body,
      })
    })
  }

  deleteSource(actor: LocalActor, path: string): Promise<void> {
    return this.change(actor, (transaction) => deleteSiteFile(transaction, { actor: actor.name, kind: 'source', path }))
  }

  /** The texts of the sources and pages in which `text` occurs. */
  async *textsHolding(actor: LocalActor, text: string): AsyncGenerator<string> {
    for (const entry of await selectSiteFilesHolding(this.store, actor.name, text)) {
      yield (await selectSiteFile(this.store, entry, 0, MAX_FILE_BYTES))?.body.toString() ?? ''
    }
  }

  /** Every change to a site takes the outbox's lock, since it may post, and must not follow the actor's deletion. */
  change<Result>(
    actor: LocalActor,
    work: (transaction: Transaction) => Promise<Result>,
    freesSpace = false,
  ): Promise<Result> {
    return this.store.write(
      async (transaction) => {
        await transaction.lock('federation')
        await this.actors.named(actor.name, transaction)
        return work(transaction)
      },
      { freesSpace },
    )
  }
}

export function noSite({ name }: LocalActor): Refusal {
  return new Refusal('missing', `${name} has no site`, {
    hint: `publish one with \`turnout site publish ${name} DIR\``,
  })
}
