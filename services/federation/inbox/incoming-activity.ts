import { Refusal } from '../../refusal.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import { checkedType, rulesFor } from '../activities/index.js'
import type { Lookups } from '../activities/rules.js'
import { MOST_READERS, readersOf, union, withoutBlindRecipients } from '../documents/audience.js'
import { withoutForeignClaims } from '../ownership/foreign-claims.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import { type AsObject, idOf } from '../vocabulary/document.js'
import { contentKey } from './duplicates.js'

/** A server's activity as we keep it, and the object that is kept apart from it. */
export interface IncomingActivity {
  stored: StoredDocument
  object?: StoredDocument
}

/** How an activity arrived. If its sender posted it to an actor's own inbox, that actor is a reader, named or not. */
interface Route {
  recipient?: string
  isForwarded: boolean
}

/** Checks an activity that is known to be its sender's, and fetches what it needs. */
export async function checkIncoming(
  lookups: Lookups,
  sender: RemoteActor,
  activity: AsObject,
  { recipient, isForwarded }: Route,
): Promise<IncomingActivity> {
  const type = checkedType(activity)
  const object = await rulesFor(type).fetchObject?.(lookups, sender, activity, recipient)
  const readers = union(readersOf(activity, sender.followers), type === 'Create' && object ? object.readers : [])
  if (Math.max(readers.length, object?.readers.length ?? 0) > MOST_READERS) {
    throw new Refusal('invalid', `to, cc, bto, bcc and audience may name at most ${MOST_READERS} recipients`)
  }
  const blind = recipient !== undefined && !isForwarded ? [recipient] : []
  const isApart = object !== undefined && object.iri !== sender.id
  const document = withoutBlindRecipients(
    withoutForeignClaims(lookups.iris, sender.id, isApart ? { ...activity, object: object.iri } : activity),
  )
  return {
    stored: {
      iri: keyOf(sender, document, type === 'Update' ? object : undefined),
      owner: sender.id,
      type,
      object: idOf(activity.object),
      readers: union(readers, blind),
      document,
    },
    object: object?.owner === sender.id ? { ...object, readers: union(object.readers, blind) } : object,
  }
}

/** Each Update overwrites the stored object, so its key includes that version to distinguish a replay from an edit. */
function keyOf(sender: RemoteActor, activity: AsObject, version: StoredDocument | undefined): string {
  if (activity.id === undefined) return contentKey(sender.id, activity)
  return version ? contentKey(activity.id, activity, version.document) : activity.id
}
