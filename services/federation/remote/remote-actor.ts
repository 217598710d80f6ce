import { Refusal } from '../../refusal.js'
import type { RemoteActorRow } from '../../store/transport/tables.js'
import { type AsObject, asUri, hostOf, idOf, objectOf, objectsOf } from '../vocabulary/document.js'
import { MAX_ID_BYTES } from '../vocabulary/validate.js'
import { parseHandle } from './handle.js'

/** Of a longer profile only the essentials are stored, so that strangers cannot fill the disk with theirs. */
const MAX_STORED_LENGTH = 32 * 1024
const ESSENTIALS = [
  'id',
  'type',
  'preferredUsername',
  'name',
  'url',
  'icon',
  'inbox',
  'outbox',
  'followers',
  'endpoints',
  'alsoKnownAs',
  'movedTo',
]
const MAX_KEYS = 8

export interface RemoteActor {
  id: string
  inbox: string
  sharedInbox?: string
  followers?: string
  /** `name@host`, by the host of the id, unless WebFinger has confirmed another. */
  handle?: string
  document: AsObject
}

export function actorFromRow(row: RemoteActorRow): RemoteActor {
  return {
    id: row.iri,
    inbox: row.inbox,
    sharedInbox: row.shared_inbox ?? undefined,
    followers: row.followers ?? undefined,
    handle: row.handle ?? undefined,
    document: JSON.parse(row.document),
  }
}

export function rowForActor(document: AsObject, now: number): RemoteActorRow {
  const { id, preferredUsername: name } = document
  const inbox = idOf(document.inbox)
  if (!id || !inbox) throw new Refusal('invalid', `${id ?? 'The document'} is not an actor: it has no inbox`)
  const handle = typeof name === 'string' && name.length < 256 ? parseHandle(`${name}@${hostOf(id)}`) : undefined
  return {
    iri: id,
    inbox,
    shared_inbox: idOf(objectOf(document.endpoints)?.sharedInbox) ?? null,
    followers: idOf(document.followers) ?? null,
    handle: handle ? `${handle.name}@${handle.host}` : null,
    document: storedText(document),
    fetched_at: now,
  }
}

/** The keys that an actor lists, by `asUri` of their ids. One that is only named is an empty object. */
export function listedKeys(actor: AsObject): Map<string, AsObject> {
  const listed = [actor.publicKey, actor.assertionMethod].flat().slice(0, MAX_KEYS)
  const keys = new Map<string, AsObject>()
  // Some peers give the actor's own id as the keyId.
  const [first] = objectsOf(actor.publicKey)
  if (actor.id && first) keys.set(asUri(actor.id), first)
  for (const key of listed) {
    const id = asUri(idOf(key) ?? '')
    if (isKeyId(id)) keys.set(id, objectOf(key) ?? keys.get(id) ?? {})
  }
  return keys
}

export function isKeyId(text: string): boolean {
  return /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && Buffer.byteLength(text) <= MAX_ID_BYTES
}

function storedText(document: AsObject): string {
  const whole = JSON.stringify(document)
  if (whole.length <= MAX_STORED_LENGTH) return whole
  const fits = ([key, value]: [string, unknown]): boolean =>
    ESSENTIALS.includes(key) && JSON.stringify(value).length <= MAX_STORED_LENGTH / ESSENTIALS.length
  return JSON.stringify(Object.fromEntries(Object.entries(document).filter(fits)))
}
