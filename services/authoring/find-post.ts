import type { Lookups } from '../federation/activities/rules.js'
import { authorOf } from '../federation/activities/subjects.js'
import type { LocalActor } from '../federation/actors/actors.js'
import { maySee } from '../federation/documents/visibility.js'
import { remotePost } from '../federation/ownership/remote-posts.js'
import { ACTOR_TYPES, isActivity } from '../federation/vocabulary/activity-types.js'
import { hasType } from '../federation/vocabulary/document.js'
import { Refusal } from '../refusal.js'
import { type StoredDocument, selectDocument } from '../store/federation/documents.js'

/** The post behind an IRI or the address of its page, even a deleted one. Its server is asked if we hold no copy. */
export async function locatePost(lookups: Lookups, actor: LocalActor, reference: string): Promise<StoredDocument> {
  const { store, iris, actors, peers } = lookups
  const address = checkedAddress(reference)
  const visible = async (iri: string): Promise<StoredDocument | undefined> => {
    const stored = await selectDocument(store, iri)
    return stored && (await maySee(store, actor.iri, stored)) ? stored : undefined
  }
  let post = await visible(iris.isLocal(address) ? address.replace(/\/?([?#].*)?$/s, '') : address)
  if (!post && !iris.isLocal(address)) {
    const document = await peers.fetch(address, { signer: await actors.signer(actor.iri), orPage: true })
    const [iri, author] = [String(document.id), authorOf(document)]
    post = (await visible(iri)) ?? (author ? remotePost(lookups, { id: author }, iri, document) : undefined)
  }
  if (post?.type === 'Create') post = await visible(post.object ?? '')
  if (post && !isActivity(post.document) && !hasType(post.document, ...ACTOR_TYPES)) return post
  throw new Refusal('missing', `There is no post at ${address}`)
}

/** Like `locatePost`, but refuses one that was deleted. */
export async function findPost(lookups: Lookups, actor: LocalActor, reference: string): Promise<StoredDocument> {
  const post = await locatePost(lookups, actor, reference)
  if (post.deletedAt !== undefined) throw new Refusal('gone', `The post ${post.iri} was deleted`)
  return post
}

export async function findOwnPost(lookups: Lookups, actor: LocalActor, reference: string): Promise<StoredDocument> {
  const address = checkedAddress(reference)
  if (!address.startsWith(`${actor.iri}/`)) throw new Refusal('forbidden', `${address} is not a post of ${actor.name}`)
  return findPost(lookups, actor, address)
}

function checkedAddress(reference: string): string {
  const address = reference.trim()
  if (/^https?:\/\/\S+$/i.test(address) && URL.canParse(address)) return address
  throw new Refusal(
    'invalid',
    `${JSON.stringify(reference)} is not a post's address: give its IRI, or that of its page`,
  )
}
