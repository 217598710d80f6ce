import { Refusal } from '../../refusal.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { LocalActor } from '../actors/actors.js'
import { actorPart } from '../iris.js'
import { ownDocument } from '../ownership/owners.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, idOf } from '../vocabulary/document.js'
import type { Arrival, Change } from './rules.js'

/** The post that a client's Add or Remove pins or unpins. */
export async function postToFeature(change: Change, actor: LocalActor, activity: AsObject): Promise<StoredDocument> {
  const featured = actorPart(actor.iri, 'featured')
  if (idOf(activity.target) !== featured) throw new Refusal('forbidden', `target must be ${featured}`)
  const post = await ownDocument(change, actor, activity)
  if (isActivity(post.document)) throw new Refusal('invalid', 'object must be a post, not an activity')
  return post
}

/** We keep no copies of other servers' collections, and they may not touch ours. */
export async function refuseLocalTarget({ iris }: Change, { activity }: Arrival): Promise<void> {
  const target = idOf(activity.target)
  if (target && iris.isLocal(target)) throw new Refusal('forbidden', `target: only its owner can change ${target}`)
}
