import { fingerprint } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import { insertDocument, type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import { EVERYONE } from '../documents/audience.js'
import { quotePolicyOf } from '../documents/peer-form.js'
import { findLocalPost } from '../documents/posts.js'
import { actorPart, objectIri } from '../iris.js'
import { authorsOf } from '../ownership/foreign-claims.js'
import { assertOrigin } from '../ownership/owners.js'
import { follows } from '../relations/follows.js'
import { idOf, idsOf, isPublic, objectOf } from '../vocabulary/document.js'
import type { ActivityRules, WriteContext } from './rules.js'
import { localAuthor, reachedPost } from './subjects.js'

/** FEP-044f: another server asks whether its `instrument` may quote a post of ours. It is answered at once. */
export const quoteRequest: ActivityRules = {
  requires: ['object'],
  concerns: (change, { stored }) => localAuthor(change, stored.object),

  async fetchObject(lookups, sender, activity) {
    assertOrigin(lookups, sender.id, 'instrument', idOf(activity.instrument))
    if (authorsOf(objectOf(activity.instrument) ?? {}).every((author) => author === sender.id)) return undefined
    throw new Refusal('forbidden', `instrument: it does not belong to ${sender.id}`)
  },

  async allowsStranger({ transaction, iris }, { stored }, recipient) {
    const post = await findLocalPost(transaction, iris, stored.object)
    return post?.owner === recipient.iri && post.readers.includes(EVERYONE)
  },

  async onArrival(change, arrival) {
    const { owner: asker, object, document } = arrival.stored
    const post = await reachedPost(change, arrival, object)
    const author = await arrival.admitted(post?.owner)
    const quote = idOf(document.instrument)
    if (!post || !author || !quote) return
    const result = (await mayQuote(change, asker, post)) ? await authorize(change, post, quote, asker) : undefined
    // Mastodon finds its quote by these properties, and reads the approval in `result` (activity/accept.rb).
    const request = { id: document.id, type: 'QuoteRequest', actor: asker, object: post.iri, instrument: quote }
    await change.publish(author, { type: result ? 'Accept' : 'Reject', object: request, result })
  },
}

async function mayQuote({ transaction }: WriteContext, asker: string, post: StoredDocument): Promise<boolean> {
  const approved = idsOf(quotePolicyOf(post.document)?.automaticApproval)
  if (approved.some(isPublic) || approved.includes(asker)) return true
  return approved.includes(actorPart(post.owner, 'followers')) && follows(transaction, asker, post.owner)
}

/** Stores the approval that third servers fetch (verify_quote_service.rb). Returns its IRI, unless it was deleted. */
async function authorize(
  { transaction }: WriteContext,
  { iri: post, owner }: StoredDocument,
  quote: string,
  asker: string,
): Promise<string | undefined> {
  const [iri, type] = [objectIri(owner, fingerprint(post, quote)), 'QuoteAuthorization']
  const document = { id: iri, type, attributedTo: owner, interactingObject: quote, interactionTarget: post }
  // The asker is a reader, so that a Delete of the approval reaches it.
  await insertDocument(transaction, { iri, owner, type, readers: [EVERYONE, asker], document })
  return (await selectDocument(transaction, iri))?.deletedAt === undefined ? iri : undefined
}
