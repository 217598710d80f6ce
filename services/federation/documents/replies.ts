import { selectHiddenAbove } from '../../store/accounts/hidden-replies.js'
import { deleteItems, insertItem } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { Transaction } from '../../store/store.js'
import { objectPart } from '../iris.js'
import { idOf } from '../vocabulary/document.js'
import { scopesOf } from './audience.js'

/** A hidden reply waits in a collection that has no route, so that it can be listed again. */
function collectionsOf(parent: string): { shown: string; hidden: string } {
  return { shown: objectPart(parent, 'replies'), hidden: `${parent},hidden` }
}

/** Adds a reply to a local post's `replies`, unless the post's author has hidden it or a reply above it. */
export async function listReply(
  transaction: Transaction,
  parent: Pick<StoredDocument, 'iri' | 'owner'>,
  reply: StoredDocument,
): Promise<void> {
  const { shown, hidden } = collectionsOf(parent.iri)
  const collection = (await selectHiddenAbove(transaction, parent.owner, reply.iri)) ? hidden : shown
  await insertItem(transaction, collection, reply.iri, scopesOf(reply, parent.owner))
}

/** Lists a reply to one of `owner`'s posts again, after a hiding has begun or ended. One that was never listed stays out. */
export async function listReplyAgain(transaction: Transaction, owner: string, reply: StoredDocument): Promise<void> {
  const iri = idOf(reply.document.inReplyTo) ?? ''
  if (await deleteItems(transaction, reply.iri, Object.values(collectionsOf(iri))))
    await listReply(transaction, { iri, owner }, reply)
}
