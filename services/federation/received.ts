import { Refusal } from '../refusal.js'
import type { StoredDocument } from '../store/federation/documents.js'
import { checkedType, rulesFor } from './activities/index.js'
import type { Lookups } from './activities/rules.js'
import { readersOf, union, withoutBlindRecipients } from './audience.js'
import type { RemoteActor } from './remote/remote-actor.js'
import { type AsObject, idOf, isObject, sameOrigin, valuesOf } from './vocabulary/document.js'

/** Each named reader of a reply costs a row, and a stranger chooses how many there are. */
const MOST_READERS = 1000

/** A server's activity as we keep it, and the object that is kept apart from it. */
export interface Received {
  stored: StoredDocument
  object?: StoredDocument
}

/**
 * Checks an activity that is known to be its sender's, and fetches what it needs. `blind` is the actor to whose own
 * inbox it came: that one is a reader, named or not.
 */
export async function received(
  lookups: Lookups,
  sender: RemoteActor,
  activity: AsObject,
  blind: string[],
): Promise<Received> {
  const type = checkedType(activity)
  const object = await rulesFor(type).gather?.(lookups, sender, activity)
  const readers = union(readersOf(activity, sender.followers), type === 'Create' && object ? object.readers : [])
  if (Math.max(readers.length, object?.readers.length ?? 0) > MOST_READERS) {
    throw new Refusal('invalid', `to, cc, bto, bcc and audience may name at most ${MOST_READERS} recipients`)
  }
  return {
    stored: {
      iri: String(activity.id),
      owner: sender.id,
      type,
      object: idOf(activity.object),
      readers: union(readers, blind),
      document: withoutBlindRecipients(believed(activity, sender.id, object?.iri)),
    },
    object: object?.owner === sender.id ? { ...object, readers: union(object.readers, blind) } : object,
  }
}

/** What is kept apart, or was embedded from another origin, is cut down to its id. */
function believed(activity: AsObject, sender: string, apart?: string): AsObject {
  const kept = { ...activity }
  for (const key of ['actor', 'attributedTo', 'object', 'target', 'origin', 'inReplyTo']) {
    if (typeof activity[key] !== 'object') continue
    const values = valuesOf(activity[key]).map((value) => {
      if (!isObject(value)) return value
      const isApart = value.id === apart && value.id !== sender
      const isTrusted = key !== 'actor' && (value.id === undefined || (!isApart && sameOrigin(value.id, sender)))
      return isTrusted ? believed(value, sender) : idOf(value)
    })
    kept[key] = values.length > 1 ? values : values[0]
  }
  return kept
}
