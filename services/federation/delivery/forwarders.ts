import { selectDocument } from '../../store/federation/documents.js'
import type { ReceivedActivity, WriteContext } from '../activities/rules.js'
import { reachedPost } from '../activities/subjects.js'
import { addressingOf, readersOf } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { idOf } from '../vocabulary/document.js'

const FORWARDED = ['Create', 'Update', 'Delete']
/** How far up a thread a local post is looked for. */
const MOST_ANCESTORS = 10

/**
 * ActivityPub section 7.1.2: the local actors who pass a reply, or its Update or Delete, on to their followers. They wrote
 * a post above it in its thread, and it names their followers in `to`, `cc` or `audience`.
 */
export async function forwardersOf(change: WriteContext, arrival: ReceivedActivity): Promise<string[]> {
  const { transaction, iris } = change
  const { stored, object } = arrival
  if (!FORWARDED.includes(stored.type)) return []
  // What is stored has no `bto` or `bcc`.
  const shown = addressingOf(stored.document, (stored.type === 'Create' && object?.document) || {})
  const collections = new Set(
    readersOf(shown, undefined).filter((iri) => iris.isLocal(iri) && iri.endsWith('/followers')),
  )
  collections.delete(actorPart(stored.owner, 'followers'))
  if (collections.size === 0) return []
  let post = object ?? (await selectDocument(transaction, stored.object ?? ''))
  if (post?.owner !== stored.owner) return []

  const forwarders: string[] = []
  for (let height = 0; post && collections.size > 0 && height < MOST_ANCESTORS; height++) {
    post = await selectDocument(transaction, idOf(post.document.inReplyTo) ?? '')
    if (!post || !collections.has(actorPart(post.owner, 'followers'))) continue
    if (!(await reachedPost(change, arrival, post.iri))) continue
    collections.delete(actorPart(post.owner, 'followers'))
    forwarders.push(post.owner)
  }
  return forwarders
}
