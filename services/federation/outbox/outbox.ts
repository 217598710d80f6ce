import type { Logger } from '../../logging/logger.js'
import { insertDocument, type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import {
  deleteIdempotencyKeys,
  insertIdempotencyKey,
  selectIdempotencyKey,
} from '../../store/federation/idempotency-keys.js'
import type { Reader, Store, Transaction } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { DAY } from '../../time/units.js'
import { checkedType, rulesFor } from '../activities/index.js'
import type { Lookups, WriteContext } from '../activities/rules.js'
import type { LocalActor } from '../actors/actors.js'
import { cancelDeliveries, RETRACTIONS } from '../delivery/cancellation.js'
import type { Dispatch } from '../delivery/dispatch.js'
import { addressingOf, readdressed, readersOf, withoutBlindRecipients } from '../documents/audience.js'
import { withCarriedObject } from '../documents/documents.js'
import { listActivity } from '../documents/posts.js'
import { activityIri, actorPart } from '../iris.js'
import { followedBy } from '../relations/follows.js'
import { isActivity } from '../vocabulary/activity-types.js'
import { type AsObject, idOf, idsOf, objectOf, typesOf } from '../vocabulary/document.js'
import { inWireForm } from '../vocabulary/wire-form.js'
import type { Composer } from './composer.js'
import { checkDeliverable } from './deliverable.js'
import { Finisher } from './finisher.js'
import { Identifiers } from './identifiers.js'

const KEY_LIFETIME = 7 * DAY

/** An activity that is checked, and needs no more fetching. */
export interface Draft {
  actor: LocalActor
  activity: AsObject
  /** The last part of the activity's IRI, and of the object's that it creates. The caller sees to it that it is unused. */
  id?: string
  /** When it was written, if that is not now. */
  published?: number
  /** If false, it enters the outbox, and is sent to nobody. */
  isDelivered?: boolean
}

export interface Published {
  iri: string
  /** What it is about: for a Create, the new object's IRI. */
  object?: string
  /** As its recipients get it. */
  activity: AsObject
}

export interface OutboxOptions extends Lookups {
  store: Store
  dispatch: Dispatch
  composer: Composer
  clock: Clock
  logger: Logger
  allowsRepeatedAnnounce: boolean
  documentBytes: number
}

/** Publishes what local actors do (ActivityPub section 6). */
export class Outbox {
  readonly finisher: Finisher
  private readonly identifiers: Identifiers

  constructor(private readonly options: OutboxOptions) {
    this.identifiers = new Identifiers(options.clock)
    this.finisher = new Finisher(options, (transaction) => this.begin(transaction))
  }

  /** Publishes an activity, or a bare object in a Create. A repeated idempotency key returns the first result. */
  async publish(actor: LocalActor, document: AsObject, idempotencyKey?: string): Promise<Published> {
    const { store } = this.options
    const earlier = await publishedUnder(store, actor, idempotencyKey)
    if (earlier) return earlier
    const draft = await this.prepare(actor, document)
    const result = await store.write(async (transaction) => {
      const { now } = await this.begin(transaction)
      const meanwhile = await publishedUnder(transaction, actor, idempotencyKey)
      if (meanwhile) return meanwhile
      const published = await this.apply(transaction, draft)
      if (idempotencyKey !== undefined) {
        const use = { actor: actor.iri, key: idempotencyKey, activity: published.iri, created_at: now }
        await deleteIdempotencyKeys(transaction, now - KEY_LIFETIME)
        await insertIdempotencyKey(transaction, use)
      }
      return published
    })
    if (rulesFor(checkedType(draft.activity)).remainingSteps) await this.finisher.finish(result.iri)
    return result
  }

  /** The first half of `publish`, which may fetch: call it outside any transaction. */
  async prepare(actor: LocalActor, document: AsObject): Promise<Draft> {
    const isBare = typesOf(document).length > 0 && !isActivity(document)
    const given = { ...(isBare ? { type: 'Create', object: document } : document), actor: actor.iri }
    const rules = rulesFor(checkedType(given))
    const activity = await this.options.composer.withContent(actor, given)
    return { actor, activity: (await rules.prepare?.(this.options, actor, activity)) ?? activity }
  }

  /** The second half: the activity, its effects and its deliveries commit with whatever else the caller changes. */
  async apply(transaction: Transaction, draft: Draft): Promise<Published> {
    const change = await this.begin(transaction)
    const actor = await change.actors.named(draft.actor.name, transaction)
    const type = checkedType(draft.activity)
    if (draft.id) change.identifiers = new Identifiers(this.options.clock, draft.id)
    const iri = activityIri(actor.iri, change.identifiers.next())
    const { id: _clientsId, ...properties } = draft.activity
    const stamped = {
      id: iri,
      ...(await withFollowingNamed(transaction, actor, properties)),
      actor: actor.iri,
      published: new Date(draft.published ?? change.now).toISOString(),
    }
    const activity: AsObject = (await rulesFor(type).fromClient?.(change, actor, stamped)) ?? stamped
    // Lemmy cannot parse a Create or an Update without `cc`.
    const addressing = { ...(['Create', 'Update'].includes(type) && { cc: [] }), ...addressingOf(activity) }
    const stored = {
      iri,
      owner: actor.iri,
      type,
      object: idOf(activity.object),
      readers: readersOf(activity, actorPart(actor.iri, 'followers')),
      document: inWireForm(withoutBlindRecipients(readdressed(activity, addressing))),
    }
    const published = await asPublished(transaction, stored)
    // Retractions skip this check, so that a post can always be deleted or undone.
    if (stored.readers.length > 0 && !RETRACTIONS.includes(type))
      checkDeliverable(published.activity, this.options.documentBytes)
    const { supersedes } = rulesFor(type)
    if (supersedes && stored.object !== undefined) {
      await cancelDeliveries(transaction, { sender: actor.iri, about: stored.object }, (type) =>
        supersedes.includes(type),
      )
    }
    await insertDocument(transaction, stored)
    await listActivity(transaction, change.iris, stored)
    if (draft.isDelivered !== false) await this.options.dispatch.send(change, stored)
    return published
  }

  /** Starts a change to the federation's data. */
  async begin(transaction: Transaction): Promise<WriteContext> {
    // One activity can touch any actor's follows and collections, in any order. Finer locks would deadlock.
    await transaction.lock('federation')
    const { iris, actors, peers, logger, clock, allowsRepeatedAnnounce } = this.options
    return {
      transaction,
      now: clock.now(),
      iris,
      actors,
      peers,
      identifiers: this.identifiers,
      logger,
      allowsRepeatedAnnounce,
      publish: (actor, activity) => this.apply(transaction, { actor, activity }),
    }
  }
}

async function publishedUnder(
  reader: Reader,
  actor: LocalActor,
  key: string | undefined,
): Promise<Published | undefined> {
  const iri = key === undefined ? undefined : await selectIdempotencyKey(reader, actor.iri, key)
  const stored = iri === undefined ? undefined : await selectDocument(reader, iri)
  return stored && asPublished(reader, stored)
}

async function asPublished(reader: Reader, stored: StoredDocument): Promise<Published> {
  return { iri: stored.iri, object: stored.object, activity: await withCarriedObject(reader, stored) }
}

/** If the activity addresses `following`, adds that collection's current members to `bcc`. */
async function withFollowingNamed(reader: Reader, actor: LocalActor, activity: AsObject): Promise<AsObject> {
  const created = typesOf(activity).includes('Create') ? objectOf(activity.object) : undefined
  const addressed = readersOf(addressingOf(activity, created ?? {}), undefined)
  if (!addressed.includes(actorPart(actor.iri, 'following'))) return activity
  return { ...activity, bcc: [...idsOf(activity.bcc), ...(await followedBy(reader, actor.iri))] }
}
