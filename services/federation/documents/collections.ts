import { type Cursor, selectItems, selectSize } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { Reader } from '../../store/store.js'
import { actorPart, objectPart } from '../iris.js'
import type { AsObject } from '../vocabulary/document.js'
import type { Documents } from './documents.js'
import { collectionDocument, type Page, pageDocument, pageOf } from './paging.js'
import { postsCollection } from './posts.js'
import { visibleScopes } from './visibility.js'

const BATCH_SIZE = 500

/** A collection as one reader sees it. */
export interface CollectionView {
  iri: string
  /** The local actor whose collection it is. `public` has none. */
  host?: string
  reader?: string
}

/** Whether a page embeds its items, or only names them. */
export type Listing = 'documents' | 'iris'

/** Reads collections. A page and a size cost the same however many items there are. */
export class Collections {
  constructor(
    private readonly store: Reader,
    private readonly documents: Documents,
  ) {}

  async size({ iri, host, reader }: CollectionView): Promise<number> {
    const scopes = await visibleScopes(this.store, reader, host)
    return scopes.length === 0 ? 0 : selectSize(this.store, iri, scopes)
  }

  async page({ iri, host, reader }: CollectionView, cursor: Cursor = {}, size?: number): Promise<Page> {
    const scopes = await visibleScopes(this.store, reader, host)
    return pageOf((from, limit) => selectItems(this.store, iri, scopes, from, limit), cursor, size)
  }

  /** The OrderedCollection, or with a cursor one of its pages. */
  async document(view: CollectionView, cursor: Cursor | undefined, listing: Listing): Promise<AsObject> {
    const totalItems = await this.size(view)
    if (!cursor) return collectionDocument(view.iri, totalItems)
    const page = await this.page(view, cursor)
    const embedded = listing === 'documents' ? await this.embedded(view, page.items) : undefined
    return pageDocument(view.iri, totalItems, cursor, {
      ...page,
      items: embedded?.map(({ document }) => document) ?? page.items,
    })
  }

  /** A local post with the sizes of its collections, as a stranger sees them. Mastodon fetches none to show a count. */
  async withCounts(post: AsObject): Promise<AsObject> {
    const counted = { ...post }
    for (const part of ['likes', 'shares', 'replies'] as const) {
      const iri = objectPart(String(post.id), part)
      if (post[part] === iri) counted[part] = collectionDocument(iri, await this.size({ iri }))
    }
    return counted
  }

  /** All of a local actor's public objects of one type, newest first. */
  async *publicPosts(actor: string, type: string): AsyncGenerator<StoredDocument> {
    const view = { iri: postsCollection(actor, type), host: actor }
    for (let cursor: Cursor | undefined = {}; cursor; ) {
      const page = await this.page(view, cursor, BATCH_SIZE)
      yield* await this.documents.listed(page.items, undefined)
      cursor = page.older
    }
  }

  private embedded({ iri, reader }: CollectionView, items: string[]): Promise<StoredDocument[]> {
    const isInbox = reader !== undefined && iri === actorPart(reader, 'inbox')
    return isInbox ? this.documents.received(items, reader) : this.documents.listed(items, reader)
  }
}
