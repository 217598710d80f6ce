import { isDeepStrictEqual } from 'node:util'
import { fingerprint } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import { deleteHiddenReplies } from '../../store/accounts/hidden-replies.js'
import { deleteMentionCursor } from '../../store/accounts/mention-cursors.js'
import { deleteCalendars } from '../../store/events/calendars.js'
import { updateActor } from '../../store/federation/actors.js'
import { deleteTokensOf } from '../../store/federation/tokens.js'
import { deleteUploads } from '../../store/media/uploads.js'
import { deleteSite } from '../../store/sites.js'
import type { Store, Transaction } from '../../store/store.js'
import { forPeers } from '../documents/peer-form.js'
import { eraseActor } from '../documents/posts.js'
import { actorPart, type Iris } from '../iris.js'
import type { Outbox } from '../outbox/outbox.js'
import { followsInvolving } from '../relations/follows.js'
import { type AsObject, PUBLIC, withContext } from '../vocabulary/document.js'
import type { InboxPolicy, LocalActor } from './actors.js'
import { profileDocument } from './profile-document.js'

export interface ProfileJson {
  bytes: Uint8Array
  /** Changes whenever the document does. */
  tag: string
}

/** Edits and deletes actors, and notifies their followers. */
export class Profiles {
  private readonly jsonCache = new WeakMap<LocalActor, ProfileJson>()

  constructor(
    private readonly store: Store,
    private readonly iris: Iris,
    private readonly outbox: Outbox,
  ) {}

  document(actor: LocalActor): AsObject {
    return profileDocument(actor, this.iris)
  }

  /** The document as it is served. It is serialised once, and cached until the actor changes. */
  json(actor: LocalActor): ProfileJson {
    const kept = this.jsonCache.get(actor)
    if (kept) return kept
    const bytes = Buffer.from(JSON.stringify(withContext(forPeers(this.document(actor)))))
    const json = { bytes, tag: fingerprint(bytes.toString()) }
    this.jsonCache.set(actor, json)
    return json
  }

  /** Replaces the actor's whole profile. */
  replace(actor: LocalActor, profile: AsObject): Promise<void> {
    if (profile.id !== undefined && profile.id !== actor.iri) {
      throw new Refusal('invalid', `id must be ${actor.iri}, or be left out`)
    }
    const removals = Object.fromEntries(Object.keys(actor.profile).map((key) => [key, null]))
    return this.edit(actor, { ...removals, ...profile })
  }

  /** Sets the given properties, and removes those that are `null`. */
  async edit(actor: LocalActor, patch: AsObject): Promise<void> {
    const { updated } = actor.profile
    const edited = this.document({ ...actor, profile: { ...actor.profile, ...patch, updated } })
    if (isDeepStrictEqual(edited, this.document(actor))) return
    await this.outbox.publish(actor, { type: 'Update', object: { ...patch, id: actor.iri } })
  }

  setInboxPolicy(actor: LocalActor, policy: InboxPolicy): Promise<void> {
    return this.store.write((transaction) => updateActor(transaction, actor.name, { inbox_policy: policy }))
  }

  /** Notifies its followers and those it follows, and erases all but its name and the key that signs the Delete. */
  delete(actor: LocalActor): Promise<void> {
    const erase = async (transaction: Transaction): Promise<void> => {
      const { now } = await this.outbox.begin(transaction)
      const others = (await followsInvolving(transaction, actor.iri)).filter(
        (follow) => follow.follower === actor.iri || !follow.accepted,
      )
      const bcc = others.map(({ follower, followed }) => (follower === actor.iri ? followed : follower))
      const activity = { type: 'Delete', object: actor.iri, to: [actorPart(actor.iri, 'followers')], cc: [PUBLIC], bcc }
      const deletion = await this.outbox.apply(transaction, { actor, activity })
      await eraseActor(transaction, actor.iri, deletion.iri)
      await deleteTokensOf(transaction, actor.name)
      await deleteCalendars(transaction, actor.name.toLowerCase())
      await deleteUploads(transaction, actor.name)
      await deleteSite(transaction, actor.name)
      await deleteHiddenReplies(transaction, actor.iri)
      await deleteMentionCursor(transaction, actor.iri)
      const profile = JSON.stringify({ type: this.document(actor).type })
      await updateActor(transaction, actor.name, { profile, deleted_at: now })
    }
    return this.store.write(erase, { freesSpace: true })
  }
}
