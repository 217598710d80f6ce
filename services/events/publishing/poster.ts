import { randomUUID } from 'node:crypto'
import type { LocalActor } from '../../federation/actors/actors.js'
import { actorPart, type Iris } from '../../federation/iris.js'
import type { Draft, Outbox } from '../../federation/outbox/outbox.js'
import { type AsObject, PUBLIC } from '../../federation/vocabulary/document.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { deletePublication, replacePublication } from '../../store/events/publications.js'
import { selectActivities, selectDocument } from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import { eventObject, versionOf } from './event-object.js'
import { type Step, traceOf } from './plan.js'

/** Carries out the steps of one calendar's sync, as its actor. */
export class Poster {
  constructor(
    private readonly outbox: Outbox,
    private readonly iris: Iris,
    private readonly actor: LocalActor,
    private readonly calendar: CalendarName,
  ) {}

  /** Whether a step has anything to tell. The actor may have posted or announced the event, or deleted our post, by hand. */
  async sends(reader: Reader, step: Step): Promise<boolean> {
    if (step.type === 'Remember') return false
    if (step.earlier) {
      const post = await selectDocument(reader, step.earlier.iri)
      return post !== undefined && post.deletedAt === undefined
    }
    if (step.type === 'Create') return true
    const [owner, object] = [this.actor.iri, step.sighting.id]
    if (object.startsWith(`${owner}/`)) return false
    return (await selectActivities(reader, { owner, type: 'Announce', object })).length === 0
  }

  /** It may fetch, so call it outside any transaction. */
  async prepare(step: Step): Promise<Draft> {
    return this.outbox.prepare(this.actor, await this.activity(step))
  }

  /** Sends the draft, if there is one, and records the step in the same transaction. */
  async apply(transaction: Transaction, { type, sighting, earlier }: Step, draft: Draft | undefined): Promise<void> {
    const sent = draft && (await this.outbox.apply(transaction, draft))
    const iri = earlier?.iri ?? (type === 'Create' ? sent?.object : sent?.iri)
    if (iri === undefined) return
    if (!sighting) return deletePublication(transaction, this.calendar, iri)
    await replacePublication(transaction, this.calendar, { ...traceOf(sighting), iri, version: versionOf(sighting) })
  }

  private async activity({ type, sighting, earlier }: Step): Promise<AsObject> {
    if (!sighting) return { type, object: earlier.iri }
    const audience = { to: [PUBLIC], cc: [actorPart(this.actor.iri, 'followers')] }
    if (type === 'Announce') return { type, object: sighting.id, ...audience }
    const object = await eventObject(sighting, this.iris.public)
    if (earlier) return { type, object: { ...object, id: earlier.iri } }
    // Mobilizon files an event under its `uuid`.
    return { type, object: { ...object, uuid: randomUUID() }, ...audience }
  }
}
