import type { LocalActor } from '../../federation/actors/actors.js'
import { activityIri, actorPart, type Iris, objectIri } from '../../federation/iris.js'
import type { Draft, Outbox, Published } from '../../federation/outbox/outbox.js'
import { type AsObject, hasType, objectOf, PUBLIC } from '../../federation/vocabulary/document.js'
import { fingerprint } from '../../fingerprint.js'
import type { Locale } from '../../languages/locale.js'
import { type CalendarName, keyOf } from '../../store/events/calendars.js'
import { markSentToFollowers, renameSentVersion } from '../../store/events/publication-inboxes.js'
import { deletePublication, replacePublication } from '../../store/events/publications.js'
import { selectActivities, selectDocument } from '../../store/federation/documents.js'
import type { Reader, Transaction } from '../../store/store.js'
import { changeNote, changeNoteId, changeNotesOf } from './change-notes.js'
import { eventObject, versionOf, withOwnPage } from './event-object.js'
import { announcedIri, identityOf, type Step } from './plan.js'

/** Carries out the steps of one calendar's sync, as its actor. */
export class Poster {
  constructor(
    private readonly outbox: Outbox,
    private readonly iris: Iris,
    private readonly actor: LocalActor,
    private readonly calendar: CalendarName,
    private readonly locale: Locale,
  ) {}

  /** Whether a step sends anything. The actor may have posted or announced the event, or deleted our post, by hand. */
  async sends(reader: Reader, step: Step): Promise<boolean> {
    if (step.type === 'Remember') return false
    if (step.earlier) {
      const post = await selectDocument(reader, step.earlier.iri)
      return post !== undefined && post.deletedAt === undefined
    }
    if (step.type === 'Create') return true
    const [owner, object] = [this.actor.iri, announcedIri(step.current) ?? '']
    if (object.startsWith(`${owner}/`)) return false
    return (await selectActivities(reader, { owner, type: 'Announce', object })).length === 0
  }

  /** It may fetch, so call it outside any transaction. */
  async prepare(step: Step): Promise<Draft> {
    return this.outbox.prepare(this.actor, await this.activity(step))
  }

  /** The Note that goes with a step's Update, if any. */
  async note(reader: Reader, { type, current, earlier }: Step): Promise<ReturnType<typeof changeNote>> {
    const post = type === 'Update' ? await selectDocument(reader, earlier.iri) : undefined
    return post && current && changeNote(post, current, this.locale)
  }

  /** Sends the draft, if there is one, and records the step in the same transaction. */
  async apply(transaction: Transaction, step: Step, draft: Draft | undefined): Promise<void> {
    const { type, current, earlier } = step
    const sent = draft && (await this.send(transaction, step, draft))
    const iri = earlier?.iri ?? (type === 'Create' ? sent?.object : sent?.iri)
    if (iri === undefined) return
    if (!current) return deletePublication(transaction, this.calendar, iri)
    const [identity, version] = [identityOf(current), versionOf(current)]
    await replacePublication(transaction, this.calendar, {
      ...identity,
      kind: earlier?.kind ?? identity.kind,
      iri,
      version,
    })
    const row = { ...keyOf(this.calendar), iri, version }
    if (sent) await markSentToFollowers(transaction, this.actor.iri, row)
    else if (earlier) await renameSentVersion(transaction, earlier.version, row)
  }

  private async send(transaction: Transaction, step: Step, draft: Draft): Promise<Published> {
    const { actor, outbox } = this
    const { current, earlier } = step
    if (!earlier) return outbox.apply(transaction, withId(draft, await this.unusedId(transaction, current.event.id)))
    // The Notes repeat the title and the place, which may have been made private.
    for (const object of current ? [] : await changeNotesOf(transaction, earlier.iri)) {
      await outbox.apply(transaction, { actor, activity: { type: 'Delete', object } })
    }
    const note = await this.note(transaction, step)
    const sent = await outbox.apply(transaction, draft)
    if (note) {
      const object = { type: 'Note', content: note.content, inReplyTo: earlier.iri }
      const id = changeNoteId(earlier.iri, fingerprint(sent.iri))
      await outbox.apply(transaction, { actor, activity: { type: 'Create', object, ...this.audience }, id })
    }
    return sent
  }

  /**
   * The id is derived from the calendar and the event's UID, so a server restored from a backup sends the same post
   * again, not a second one. Peers refuse a deleted id, so an event that comes back gets the next unused one.
   */
  private async unusedId(reader: Reader, uid: string | undefined): Promise<string> {
    const { iri } = this.actor
    for (let attempt = 0; ; attempt++) {
      const id = fingerprint(iri, this.calendar.name, uid, attempt)
      const used =
        (await selectDocument(reader, activityIri(iri, id))) ?? (await selectDocument(reader, objectIri(iri, id)))
      if (!used) return id
    }
  }

  private get audience(): AsObject {
    return { to: [PUBLIC], cc: [actorPart(this.actor.iri, 'followers')] }
  }

  private async activity({ type, current, earlier }: Step): Promise<AsObject> {
    if (!current) return { type, object: earlier.iri }
    if (type === 'Announce') return { type, object: announcedIri(current), ...this.audience }
    const object: AsObject = {
      ...(await eventObject(current, this.actor.iri, this.iris.public, this.locale)),
      // Mobilizon lists an event under a group only if its `actor` is someone else (converter/utils.ex).
      actor: hasType(this.actor.profile, 'Group') ? this.iris.instanceActor : null,
    }
    if (!earlier) return { type, object, ...this.audience }
    // Gancio 1.21 fails on an Update that lacks these, or whose first attachment is a link (server/federation/events.js).
    const attachment = objectOf(object.attachment)?.url ? object.attachment : []
    const required = { content: object.content ?? '', attachment }
    return { type, object: { ...withOwnPage(object, earlier.iri), ...required, id: earlier.iri } }
  }
}

/** Mobilizon files an event under its `uuid`. This is one of version 8 (RFC 9562 §5.8). */
function withId(draft: Draft, id: string): Draft {
  if (draft.activity.type !== 'Create') return { ...draft, id }
  const object = withOwnPage(objectOf(draft.activity.object) ?? {}, objectIri(draft.actor.iri, id))
  const uuid = id.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-8$3-8$4-')
  return { ...draft, id, activity: { ...draft.activity, object: { ...object, uuid } } }
}
