import { type StoredDocument, selectDocument, selectDocuments } from '../../store/federation/documents.js'
import type { Reader } from '../../store/store.js'
import { blocks } from '../relations/blocks.js'
import { type AsObject, hasType, objectOf } from '../vocabulary/document.js'
import { FOLLOWERS, union } from './audience.js'
import { maySee } from './visibility.js'

/** These carry their object, so whoever may read one has been shown the object by its owner. */
const CARRIERS = ['Create', 'Update', 'Delete']

/** Stored activities and objects, as a reader may see them. A reader is an actor's IRI, or `undefined` for a stranger. */
export class Documents {
  constructor(private readonly store: Reader) {}

  /** Returns undefined if the reader may not see the document, as if it were missing. Deleted ones are returned. */
  async find(iri: string, reader: string | undefined): Promise<StoredDocument | undefined> {
    const stored = await selectDocument(this.store, iri)
    if (!stored || !(await maySee(this.store, reader, stored))) return undefined
    return { ...stored, document: await withCarriedObject(this.store, stored) }
  }

  /** The documents that a page of a collection lists, in order, each with its object if the reader may see that. */
  listed(iris: string[], reader: string | undefined): Promise<StoredDocument[]> {
    return this.withObjects(iris, async (item, object) => carries(item, object) || maySee(this.store, reader, object))
  }

  /**
   * Like `listed`, for an inbox. All inboxes share one copy of a post, which each Update changes. So a past recipient
   * loses access if either actor blocks the other, or if the follow for which it was sent has ended.
   */
  received(iris: string[], reader: string): Promise<StoredDocument[]> {
    const { store } = this
    const hasBlockWith = new Map<string, boolean>()
    return this.withObjects(iris, async (item, object) => {
      const { owner, readers, document } = object
      if (!hasBlockWith.has(owner)) {
        hasBlockWith.set(owner, (await blocks(store, reader, owner)) || (await blocks(store, owner, reader)))
      }
      if (hasBlockWith.get(owner)) return false
      const isEditForFollowers = readers.includes(FOLLOWERS) && document.updated !== undefined
      return (carries(item, object) && !isEditForFollowers) || maySee(store, reader, object)
    })
  }

  private async withObjects(
    iris: string[],
    isShown: (item: StoredDocument, object: StoredDocument) => Promise<boolean>,
  ): Promise<StoredDocument[]> {
    const found = await selectDocuments(this.store, iris)
    const items = iris.flatMap((iri) => found.get(iri) ?? [])
    const about = items.flatMap(({ object, document }) => [...(object ? [object] : []), ...embeddedIds(document)])
    const objects = await selectDocuments(this.store, union(about))
    const listed: StoredDocument[] = []
    for (const item of items) {
      const object = objects.get(item.object ?? '')
      const document =
        object && (await isShown(item, object))
          ? { ...item.document, object: object.document }
          : withoutDeleted(item.document, objects)
      listed.push({ ...item, document })
    }
    return listed
  }
}

/** The id of an activity's embedded object, and that of its object in turn. */
function embeddedIds(activity: AsObject): string[] {
  const object = objectOf(activity.object)
  return object ? [...(object.id === undefined ? [] : [object.id]), ...embeddedIds(object)] : []
}

/** Replaces an embedded copy with its id if the original was deleted. An Undo keeps the activity that it undid. */
function withoutDeleted(activity: AsObject, held: Map<string, StoredDocument>): AsObject {
  const object = objectOf(activity.object)
  if (!object) return activity
  const isDeleted = held.get(object.id ?? '')?.deletedAt !== undefined && !hasType(activity, 'Undo')
  return { ...activity, object: isDeleted ? object.id : withoutDeleted(object, held) }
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
