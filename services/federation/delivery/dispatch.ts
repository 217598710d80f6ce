import { type StoredDocument, selectDocument } from '../../store/federation/documents.js'
import type { Reader } from '../../store/store.js'
import type { WriteContext } from '../activities/rules.js'
import { namedReaders, reachesFollowers, readersOf, union, withoutBlindRecipients } from '../documents/audience.js'
import { withCarriedObject } from '../documents/documents.js'
import { Admission } from '../inbox/admission.js'
import { actorPart } from '../iris.js'
import { blocks, outsideBlockedDomains } from '../relations/blocks.js'
import { followersOf, follows } from '../relations/follows.js'
import { hasType, idOf, objectOf, sameOrigin } from '../vocabulary/document.js'
import type { DeliveryQueue } from './delivery-queue.js'
import { forwardersOf } from './forwarders.js'
import { sendUpcomingEvents } from './upcoming-events.js'

/** Takes activities to their recipients: into the queue for other servers, and straight into local inboxes. */
export class Dispatch {
  constructor(private readonly deliveries: DeliveryQueue) {}

  /** Sends a local actor's activity. What is public goes to its followers too (ActivityPub section 7.1.3). */
  async send(change: WriteContext, stored: StoredDocument): Promise<void> {
    const { transaction, iris } = change
    const { owner, readers } = stored
    const named: string[] = []
    for (const iri of namedReaders(readers))
      if (endsFollow(stored, iri) || !(await blocks(transaction, owner, iri))) named.push(iri)
    const followers = reachesFollowers(readers) ? await unblockedFollowers(transaction, owner) : []
    const shown = readersOf(stored.document, actorPart(owner, 'followers'))
    // A shared inbox finds its recipients in the addressing, so those whom that leaves out need their own inbox.
    const open = union(
      named.filter((iri) => shown.includes(iri)),
      reachesFollowers(shown) ? followers : [],
    )
    const isOpen = new Set(open)
    const blind = union(named, followers).filter((iri) => !isOpen.has(iri))

    const activity = await withCarriedObject(transaction, stored)
    const isRemote = (iri: string): boolean => !iris.isLocal(iri) && /^https?:/.test(iri)
    await this.deliveries.enqueue(transaction, {
      sender: owner,
      activity,
      to: open.filter(isRemote),
      blind: blind.filter(isRemote),
    })

    const follow = stored.type === 'Accept' ? objectOf(activity.object) : undefined
    const follower = follow && hasType(follow, 'Follow') ? idOf(follow.actor) : undefined
    if (follower && (await follows(transaction, follower, owner)))
      await sendUpcomingEvents(change, this.deliveries, owner, follower)

    const object = stored.type === 'Create' ? await selectDocument(transaction, stored.object ?? '') : undefined
    const admission = new Admission(change, stored, activity, object)
    await admission.listIn(await admission.recipientsAmong([...open, ...blind]))
    await this.forward(change, admission)
    await admission.rules.onArrival?.(change, admission)
  }

  /** Passes a reply on to the followers whom its sender cannot know. `json` is the activity as it came. */
  async forward(change: WriteContext, admission: Admission, json?: Buffer): Promise<void> {
    const { transaction, iris } = change
    const { stored } = admission
    for (const author of await forwardersOf(change, admission)) {
      const followers = await unblockedFollowers(transaction, author)
      // The sender's own server has it already.
      const to = followers.filter((iri) => !iris.isLocal(iri) && !sameOrigin(iri, stored.owner))
      const activity = withoutBlindRecipients(admission.activity)
      await this.deliveries.enqueue(transaction, { sender: author, activity, to, body: json?.toString() })
      const forwarded = new Admission(change, stored, activity, admission.object, author)
      await forwarded.listIn(await forwarded.recipientsAmong(followers))
    }
  }
}

async function unblockedFollowers(reader: Reader, actor: string): Promise<string[]> {
  return outsideBlockedDomains(reader, actor, await followersOf(reader, actor))
}

/** The Reject or Undo that ends a follow is the only activity that is sent to a blocked actor. */
function endsFollow({ type, document }: StoredDocument, other: string): boolean {
  const follow = objectOf(document.object)
  if (!follow || !hasType(follow, 'Follow')) return false
  return (type === 'Reject' && idOf(follow.actor) === other) || (type === 'Undo' && idOf(follow.object) === other)
}
