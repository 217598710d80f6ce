import { Refusal } from '../../refusal.js'
import { updateActor } from '../../store/federation/actors.js'
import type { WriteContext } from '../activities/rules.js'
import { readdressed, withoutBlindRecipients } from '../documents/audience.js'
import { actorPart, type Iris } from '../iris.js'
import { ACTOR_TYPES } from '../vocabulary/activity-types.js'
import { type AsObject, hasType, PUBLIC } from '../vocabulary/document.js'
import { checkLanguage, withPatch } from '../vocabulary/language.js'
import { inWireForm } from '../vocabulary/wire-form.js'
import type { LocalActor } from './actors.js'

const COLLECTIONS = ['inbox', 'outbox', 'followers', 'following', 'liked', 'featured'] as const
const SERVER_OWNED = new Set(['id', 'preferredUsername', ...COLLECTIONS, 'publicKey', 'endpoints'])

/** An actor's document. Its profile overrides our defaults, and server-owned properties override both. */
export function profileDocument(actor: LocalActor, iris: Iris): AsObject {
  const { iri } = actor
  return {
    id: iri,
    type: 'Person',
    url: iri,
    published: new Date(actor.createdAt).toISOString(),
    discoverable: true,
    indexable: true,
    // GoToSocial reads its absence as locked.
    manuallyApprovesFollowers: false,
    ...ownProperties(actor.profile),
    preferredUsername: actor.name,
    ...Object.fromEntries(COLLECTIONS.map((part) => [part, actorPart(iri, part)])),
    endpoints: {
      sharedInbox: iris.sharedInbox,
      proxyUrl: actorPart(iri, 'proxy'),
      uploadMedia: iris.uploads(actor.name),
    },
    publicKey: publicKeyOf(actor),
  }
}

/** The server's own actor takes no followers. Its outbox is all that the server publishes. */
export function instanceDocument(actor: LocalActor, iris: Iris): AsObject {
  return {
    id: actor.iri,
    type: 'Application',
    preferredUsername: actor.name,
    url: iris.root,
    published: new Date(actor.createdAt).toISOString(),
    discoverable: false,
    manuallyApprovesFollowers: true,
    inbox: iris.sharedInbox,
    outbox: iris.public,
    endpoints: { sharedInbox: iris.sharedInbox },
    publicKey: publicKeyOf(actor),
  }
}

/** Refuses a profile that other servers would not take for an actor, or would misread. */
export function checkProfile(profile: AsObject): void {
  if (profile.type != null && !hasType(profile, ...ACTOR_TYPES)) {
    throw new Refusal('invalid', `type must be one of ${ACTOR_TYPES.join(', ')}`)
  }
  for (const key of ['manuallyApprovesFollowers', 'discoverable', 'indexable']) {
    if (typeof (profile[key] ?? false) !== 'boolean') throw new Refusal('invalid', `${key} must be true or false`)
  }
  checkLanguage(profile.inLanguage)
}

/** Applies a partial Update of the actor itself, and returns the full Update that is sent to its followers. */
export async function patchProfile(
  { transaction, iris, actors, now }: WriteContext,
  { name }: LocalActor,
  update: AsObject,
  patch: AsObject,
): Promise<AsObject> {
  const actor = await actors.named(name, transaction)
  const updated = new Date(Math.max(now, (Date.parse(String(actor.profile.updated)) || 0) + 1)).toISOString()
  const profile = ownProperties(withoutBlindRecipients({ ...withPatch(actor.profile, patch), updated }))
  checkProfile(profile)
  await updateActor(transaction, name, { profile: JSON.stringify(profile) })
  const unlisted = { to: [actorPart(actor.iri, 'followers')], cc: [PUBLIC] }
  return { ...readdressed(update, unlisted), object: profileDocument({ ...actor, profile }, iris) }
}

/** A profile without what the server owns. */
export function ownProperties(profile: AsObject): AsObject {
  return inWireForm(Object.fromEntries(Object.entries(profile).filter(([key]) => !SERVER_OWNED.has(key))))
}

function publicKeyOf({ iri, keyId, publicKeyPem }: LocalActor): AsObject {
  return { id: keyId, owner: iri, publicKeyPem }
}
