import type { Lookups } from '../federation/activities/rules.js'
import type { LocalActor } from '../federation/actors/actors.js'
import { EVERYONE } from '../federation/documents/audience.js'
import { actorPart } from '../federation/iris.js'
import type { Outbox } from '../federation/outbox/outbox.js'
import { PUBLIC } from '../federation/vocabulary/document.js'
import { Refusal } from '../refusal.js'
import { holdsItem } from '../store/federation/collections.js'
import { type StoredDocument, selectActivities } from '../store/federation/documents.js'
import { findOwnPost, findPost, locatePost } from './find-post.js'

/** Likes, boosts and pins. Each takes a post's IRI or the address of its page, and returns the IRI. */
export class Reactions {
  constructor(
    private readonly lookups: Lookups,
    private readonly outbox: Outbox,
  ) {}

  async like(actor: LocalActor, reference: string): Promise<string> {
    const { iri } = await findPost(this.lookups, actor, reference)
    await this.outbox.publish(actor, { type: 'Like', object: iri })
    return iri
  }

  unlike(actor: LocalActor, reference: string): Promise<string> {
    return this.undo(actor, 'Like', reference, 'liked')
  }

  async boost(actor: LocalActor, reference: string): Promise<string> {
    const { iri, readers } = await findPost(this.lookups, actor, reference)
    if (!readers.includes(EVERYONE)) throw new Refusal('forbidden', `${iri} is not public, so it cannot be boosted`)
    const audience = { to: [PUBLIC], cc: [actorPart(actor.iri, 'followers')] }
    await this.outbox.publish(actor, { type: 'Announce', object: iri, ...audience })
    return iri
  }

  unboost(actor: LocalActor, reference: string): Promise<string> {
    return this.undo(actor, 'Announce', reference, 'boosted')
  }

  async pin(actor: LocalActor, reference: string): Promise<string> {
    const { iri } = await findOwnPost(this.lookups, actor, reference)
    await this.outbox.publish(actor, { type: 'Add', object: iri, target: actorPart(actor.iri, 'featured') })
    return iri
  }

  async unpin(actor: LocalActor, reference: string): Promise<string> {
    const { iri } = await findOwnPost(this.lookups, actor, reference)
    const target = actorPart(actor.iri, 'featured')
    if (!(await holdsItem(this.lookups.store, target, iri))) throw new Refusal('missing', `${iri} is not pinned`)
    await this.outbox.publish(actor, { type: 'Remove', object: iri, target })
    return iri
  }

  /** The reference is first tried as it is, so that this works although the post or its server is gone. */
  private async undo(actor: LocalActor, type: string, reference: string, verb: string): Promise<string> {
    const latestAbout = async (object: string): Promise<StoredDocument | undefined> =>
      (await selectActivities(this.lookups.store, { owner: actor.iri, type, object }, 1))[0]
    const activity =
      (await latestAbout(reference)) ?? (await latestAbout((await locatePost(this.lookups, actor, reference)).iri))
    if (!activity) throw new Refusal('missing', `${actor.name} has not ${verb} ${reference}`)
    await this.outbox.publish(actor, { type: 'Undo', object: activity.iri })
    return String(activity.object)
  }
}
