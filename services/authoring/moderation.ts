import type { Lookups } from '../federation/activities/rules.js'
import type { LocalActor } from '../federation/actors/actors.js'
import { listReplyAgain } from '../federation/documents/replies.js'
import type { Outbox } from '../federation/outbox/outbox.js'
import { isPublicPost } from '../reading/threads.js'
import { Refusal } from '../refusal.js'
import {
  deleteHiddenReplies,
  insertHiddenReply,
  isInThreadOf,
  selectAnswersFrom,
  selectHiddenAbove,
  selectHiddenAmong,
} from '../store/accounts/hidden-replies.js'
import { selectDocument } from '../store/federation/documents.js'
import type { Store, Transaction } from '../store/store.js'
import { findPost, locatePost } from './find-post.js'

/** Hides replies in an actor's threads. No other server is told. Each method returns the reply's IRI. */
export class Moderation {
  constructor(
    private readonly lookups: Lookups & { store: Store },
    private readonly outbox: Outbox,
  ) {}

  /** Takes a reply, and all that is or will be below it, out of the actor's threads and `replies` collections. */
  async hide(actor: LocalActor, reference: string): Promise<string> {
    // A public reply is on the actor's page even if its author blocks the actor, who then cannot find it.
    const stored = await selectDocument(this.lookups.store, reference)
    const { iri } = stored && isPublicPost(stored) ? stored : await findPost(this.lookups, actor, reference)
    return this.change(actor, iri, async (transaction) => {
      if (!(await isInThreadOf(transaction, actor.iri, iri)))
        throw new Refusal('invalid', `${iri} is not a reply below a post of ${actor.name}`)
      await insertHiddenReply(transaction, actor.iri, iri)
    })
  }

  async unhide(actor: LocalActor, reference: string): Promise<string> {
    // The reference is first tried as it is, so that this works although the reply or its server is gone.
    const isKnown = (await selectHiddenAmong(this.lookups.store, actor.iri, [reference])).size > 0
    const iri = isKnown ? reference : (await locatePost(this.lookups, actor, reference)).iri
    return this.change(actor, iri, async (transaction) => {
      if (await deleteHiddenReplies(transaction, actor.iri, iri)) return
      const above = await selectHiddenAbove(transaction, actor.iri, iri)
      if (above) throw new Refusal('conflict', `${iri} is hidden because ${above} is: show that one again`)
      throw new Refusal('missing', `${actor.name} has not hidden ${iri}`)
    })
  }

  private change(actor: LocalActor, iri: string, mark: (transaction: Transaction) => Promise<void>): Promise<string> {
    return this.lookups.store.write(async (transaction) => {
      const { actors } = await this.outbox.begin(transaction)
      // The actor may have been deleted meanwhile.
      await actors.named(actor.name, transaction)
      await mark(transaction)
      for (const answer of await selectAnswersFrom(transaction, actor.iri, iri)) {
        const reply = await selectDocument(transaction, answer)
        if (reply) await listReplyAgain(transaction, actor.iri, reply)
      }
      return iri
    })
  }
}
