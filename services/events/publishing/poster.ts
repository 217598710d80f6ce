import type { LocalActor } from '../../federation/actors/actors.js'
import { activityIri, actorPart, type Iris, objectIri } from '../../federation/iris.js'
import type { Draft, Outbox } from '../../federation/outbox/outbox.js'
import { type AsObject, objectOf, PUBLIC } from '../../federation/vocabulary/document.js'
import { fingerprint } from '../../fingerprint.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { deletePublication, replacePublication } from '../../store/events/publications.js'
import { selectActivities, selectDocument } from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import type { CurrentEvent } from './current-events.js'
import { eventObject, versionOf } from './event-object.js'
import { identityOf, type Step } from './plan.js'

/** Carries out the steps of one calendar's sync, as its actor. */
export class Poster {
  constructor(
    private readonly outbox: Outbox,
    private readonly iris: Iris,
    private readonly actor: LocalActor,
    private readonly calendar: CalendarName,
  ) {}

  /** Whether a step sends anything. The actor may have posted or announced the event, or deleted our post, by hand. */
  async sends(reader: Reader, step: Step): Promise<boolean> {
    if (step.type === 'Remember') return false
    if (step.earlier) {
      const post = await selectDocument(reader, step.earlier.iri)
      return post !== undefined && post.deletedAt === undefined
    }
    if (step.type === 'Create') return true
    const [owner, object] = [this.actor.iri, step.current.id]
    if (object.startsWith(`${owner}/`)) return false
    return (await selectActivities(reader, { owner, type: 'Announce', object })).length === 0
  }

  /** It may fetch, so call it outside any transaction. */
  async prepare(step: Step): Promise<Draft> {
    return this.outbox.prepare(this.actor, await this.activity(step))
  }

  /** Sends the draft, if there is one, and records the step in the same transaction. */
  async apply(transaction: Transaction, { type, current, earlier }: Step, draft: Draft | undefined): Promise<void> {
    const named = draft && !earlier ? withId(draft, await this.unusedId(transaction, current)) : draft
    const sent = named && (await this.outbox.apply(transaction, named))
    const iri = earlier?.iri ?? (type === 'Create' ? sent?.object : sent?.iri)
    if (iri === undefined) return
    if (!current) return deletePublication(transaction, this.calendar, iri)
    await replacePublication(transaction, this.calendar, { ...identityOf(current), iri, version: versionOf(current) })
  }

  /**
   * The id is derived from the calendar and the event's UID, so a server restored from a backup sends the same post
   * again, not a second one. Peers refuse a deleted id, so an event that comes back gets the next unused one.
   */
  private async unusedId(reader: Reader, { event }: CurrentEvent): Promise<string> {
    const { iri } = this.actor
    for (let attempt = 0; ; attempt++) {
      const id = fingerprint(iri, this.calendar.name, event.id, attempt)
      const used =
        (await selectDocument(reader, activityIri(iri, id))) ?? (await selectDocument(reader, objectIri(iri, id)))
      if (!used) return id
    }
  }

  private async activity({ type, current, earlier }: Step): Promise<AsObject> {
    if (!current) return { type, object: earlier.iri }
    const audience = { to: [PUBLIC], cc: [actorPart(this.actor.iri, 'followers')] }
    if (type === 'Announce') return { type, object: current.id, ...audience }
    const object = await eventObject(current, this.iris.public)
    if (earlier) return { type, object: { ...object, id: earlier.iri } }
    return { type, object, ...audience }
  }
}

/** Mobilizon files an event under its `uuid`. This is one of version 8 (RFC 9562 §5.8). */
function withId(draft: Draft, id: string): Draft {
  const object = objectOf(draft.activity.object)
  if (draft.activity.type !== 'Create') return { ...draft, id }
  const uuid = id.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-8$3-8$4-')
  return { ...draft, id, activity: { ...draft.activity, object: { ...object, uuid } } }
}
