import { isExternalFault, Refusal } from '../../refusal.js'
import { type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import { checkedType } from '../activities/index.js'
import type { Lookups } from '../activities/rules.js'
import { addressingOf } from '../documents/audience.js'
import { checkedActor } from '../ownership/owners.js'
import { isGoneAtOrigin } from '../ownership/remote-posts.js'
import type { RemoteActor } from '../remote/remote-actor.js'
import { type AsObject, hasType, idOf } from '../vocabulary/document.js'

const EDITABLE = ['updated', 'name', 'summary', 'content']

/** An activity that is known to be its sender's. */
export interface VerifiedActivity {
  activity: AsObject
  sender: RemoteActor
}

/** Is told that a post came as a copy that caches may keep for so long, which may be older than the activity. */
export type OnCachedCopy = (lifetime: number) => Promise<void>

/** Fetches an activity from its origin, because its actor did not sign it. Returns undefined if nothing changed. */
export async function fromOrigin(
  lookups: Lookups,
  claimed: AsObject,
  signer: string,
  onCachedCopy?: OnCachedCopy,
): Promise<VerifiedActivity | undefined> {
  const actor = checkedActor(lookups, claimed)
  const unproven = `actor is ${actor}, but the request is signed by ${signer}`
  try {
    const activity = isFragmentOfObject(claimed)
      ? await rebuildFromObject(lookups, actor, claimed, onCachedCopy)
      : await lookups.peers.fetch(String(claimed.id), { fresh: true })
    if (!activity) return undefined
    const isSame = activity.id === claimed.id && checkedActor(lookups, activity) === actor
    const sender = isSame && checkedType(activity) === checkedType(claimed) && (await lookups.peers.actor(actor))
    if (sender && sender.id === actor) return { activity, sender }
  } catch (error) {
    if (!isExternalFault(error) || error.kind === 'unavailable') throw error
    throw new Refusal('forbidden', `${unproven}, and the activity cannot be had from its origin: ${error.message}`)
  }
  throw new Refusal('forbidden', `${unproven}, and the origin has another activity under that id`)
}

/** Mastodon's ids, `STATUS#updates/N` and `STATUS#delete`, lead to the post and not to the activity. */
function isFragmentOfObject(activity: AsObject): boolean {
  return hasType(activity, 'Update', 'Delete') && String(activity.id).startsWith(`${idOf(activity.object)}#`)
}

/** Rebuilds an Update or Delete from the post's state at its origin. Only the claimed id and type are used. */
async function rebuildFromObject(
  lookups: Lookups,
  actor: string,
  claimed: AsObject,
  onCachedCopy?: OnCachedCopy,
): Promise<AsObject | undefined> {
  const post = await selectDocument(lookups.store, String(idOf(claimed.object)))
  if (!post || post.deletedAt !== undefined) return undefined
  if (post.owner !== actor) throw new Refusal('forbidden', `${post.iri} is not by that actor`)
  const willRecheck = async (): Promise<boolean> => {
    const lifetime = lookups.peers.lifetimeOf(post.iri)
    if (lifetime === 0 || !onCachedCopy) return false
    await onCachedCopy(lifetime)
    return true
  }
  if (hasType(claimed, 'Delete')) {
    if (await isGoneAtOrigin(lookups, post))
      return { id: claimed.id, type: 'Delete', actor, object: post.iri, ...addressingOf(post.document) }
    if (await willRecheck()) return undefined
    throw new Refusal('forbidden', `${post.iri} is not shown to be deleted`)
  }
  const copy = await lookups.peers.fetch(post.iri, { fresh: true })
  if (copy.id !== post.iri || hasType(copy, 'Tombstone')) throw new Refusal('forbidden', `${post.iri} is not there`)
  await willRecheck()
  return isEdited(post, copy)
    ? { id: claimed.id, type: 'Update', actor, object: copy, ...addressingOf(copy) }
    : undefined
}

function isEdited({ document }: StoredDocument, copy: AsObject): boolean {
  return EDITABLE.some((key) => copy[key] !== undefined && copy[key] !== document[key])
}
