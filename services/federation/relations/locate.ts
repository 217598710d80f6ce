import { isExternalFault, optionally, Refusal } from '../../refusal.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Lookups } from '../activities/rules.js'
import { authorOf } from '../activities/subjects.js'
import { NEVER_SEEN } from '../ownership/owners.js'
import { parseHandle } from '../remote/handle.js'
import { ACTOR_TYPES } from '../vocabulary/activity-types.js'
import { hasType } from '../vocabulary/document.js'
import { blockTarget } from './blocks.js'

/** The IRI of the local actor that a handle or an IRI names; nothing if it is another server's. */
export async function locateLocally({ iris, actors }: Lookups, reference: string): Promise<string | undefined> {
  const handle = parseHandle(reference)
  if (handle ? handle.host !== iris.host : !iris.isLocal(reference)) return undefined
  const name = handle?.name ?? iris.actorName(reference)
  if (name === undefined) throw new Refusal('invalid', `${reference} is not an actor`)
  return (await actors.named(name)).iri
}

/**
 * The id of the actor behind a handle or an IRI, which may be the address of a profile page.
 * An IRI whose server is down for now is taken as it is, since the delivery can wait.
 */
export async function locateActor(lookups: Lookups, reference: string): Promise<string> {
  try {
    return (await locateLocally(lookups, reference)) ?? (await lookups.peers.resolve(reference)).id
  } catch (error) {
    if (!isExternalFault(error)) throw error
    if (error.kind !== 'unavailable')
      throw new Refusal(
        'invalid',
        `Cannot find the actor ${reference}: ${error.message.replace(`Cannot fetch ${reference}: `, '')}`,
      )
    if (parseHandle(reference)) throw error
    return reference
  }
}

/**
 * Like `locateActor`, but any IRI will do, whatever its server says: an actor need not cooperate to be blocked.
 * A post stands for its author.
 */
export async function locateBlocked(lookups: Lookups, reference: string): Promise<string> {
  if (blockTarget(reference) !== reference) return new URL(reference).href
  const { store, iris, peers } = lookups
  const post = await selectDocument(store, reference)
  if (post && post.type !== NEVER_SEEN && !(await peers.known(reference))) return post.owner
  try {
    return await locateActor(lookups, reference)
  } catch (error) {
    if (!isExternalFault(error) || parseHandle(reference) || !URL.canParse(reference)) throw error
    const fetched = iris.isLocal(reference) ? undefined : await optionally(peers.fetch(reference))
    return (fetched && !hasType(fetched, ...ACTOR_TYPES) && authorOf(fetched)) || reference
  }
}
