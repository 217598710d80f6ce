import { type StoredDocument, selectDocument, selectDocuments } from '../store/federation/documents.js'
import type { Reader } from '../store/store.js'
import { maySee } from './visibility.js'
import type { AsObject } from './vocabulary/document.js'

/** These carry their object, so whoever may read one has been shown the object by its owner. */
const CARRIERS = ['Create', 'Update', 'Delete']

/** Stored activities and objects, as a reader may see them. A reader is an actor's IRI, or `undefined` for a stranger. */
export class Documents {
  constructor(private readonly store: Reader) {}

  /** Gives nothing where the reader may not see it, exactly as if it were missing. It may be deleted. */
  async find(iri: string, reader: string | undefined): Promise<StoredDocument | undefined> {
    const stored = await selectDocument(this.store, iri)
    if (!stored || !(await maySee(this.store, reader, stored))) return undefined
    return { ...stored, document: await withCarriedObject(this.store, stored) }
  }

  /** The documents that a page of a collection lists, in order, each with its object if the reader may see that. */
  async listed(iris: string[], reader: string | undefined): Promise<StoredDocument[]> {
    const found = await selectDocuments(this.store, iris)
    const items = iris.flatMap((iri) => found.get(iri) ?? [])
    const objects = await selectDocuments(
      this.store,
      items.flatMap(({ object }) => object ?? []),
    )
    const listed: StoredDocument[] = []
    for (const item of items) {
      const object = objects.get(item.object ?? '')
      const isShown = object && (carries(item, object) || (await maySee(this.store, reader, object)))
      listed.push(isShown ? { ...item, document: { ...item.document, object: object.document } } : item)
    }
    return listed
  }
}

/** An activity as it is served alone and delivered: a Create, Update or Delete embeds its object as that is now. */
export async function withCarriedObject(reader: Reader, activity: StoredDocument): Promise<AsObject> {
  if (activity.object === undefined || !CARRIERS.includes(activity.type)) return activity.document
  const object = await selectDocument(reader, activity.object)
  return object && carries(activity, object) ? { ...activity.document, object: object.document } : activity.document
}

function carries(activity: StoredDocument, object: StoredDocument): boolean {
  return CARRIERS.includes(activity.type) && activity.owner === object.owner
}
