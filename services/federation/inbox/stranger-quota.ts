import { deleteItems, holdsItem } from '../../store/federation/collections.js'
import {
  deleteDocuments,
  type StoredDocument,
  selectActivities,
  selectDocument,
  selectDocuments,
} from '../../store/federation/documents.js'
import { isFollowed } from '../../store/federation/follows.js'
import {
  type Charge,
  deleteCharges,
  insertCharge,
  selectChargedBytes,
  selectHeaviestHosts,
  selectOldestCharges,
  selectSparedBytes,
} from '../../store/federation/strangers.js'
import type { Reader, Transaction } from '../../store/store.js'
import { findLocalPost } from '../documents/posts.js'
import { type Iris, objectPart } from '../iris.js'
import { follows } from '../relations/follows.js'
import { hostOf, idOf, sameOrigin } from '../vocabulary/document.js'
import type { Admission } from './admission.js'

/** About what a row takes with its index entries, beside the document in it. */
const ROW_BYTES = 512
/** The total is checked each time that 1/STEPS of the quota has been received. */
const STEPS = 1024
const REQUESTS = ['Follow', 'QuoteRequest']
const HOSTS_AT_ONCE = 1000
const DROPPED_AT_ONCE = 200
/** Followers' reactions that escape eviction may use one quota per host, and this many quotas over all hosts. */
const TOTAL_EXEMPT_QUOTAS = 8

/**
 * Limits the storage used by strangers: actors whom nobody here follows. Anyone can create any number of them, and they
 * can follow us too. The host that uses most space loses its oldest activities, so a flood evicts only itself.
 * Followers' likes, shares and replies are exempt from eviction, up to a separate limit.
 */
export class StrangerQuota {
  private uncheckedBytes = Infinity

  constructor(
    private readonly iris: Iris,
    private readonly bytes = 2 ** 30,
  ) {}

  /** Charges an activity that was just stored and listed in `inboxes` inboxes. Evicts old ones if over the quota. */
  async charge(transaction: Transaction, admission: Admission, inboxes: number): Promise<void> {
    const { stored, object } = admission
    if (await isFollowed(transaction, stored.owner)) return
    const leavesTombstone = admission.rules.isCorrection && sameOrigin(stored.object, stored.owner)
    const bytes = sizeOf(stored) + (object ? sizeOf(object) : 0) + (inboxes + 1) * ROW_BYTES
    await insertCharge(transaction, {
      host: hostOf(stored.owner),
      activity: stored.iri,
      object: object?.iri ?? (leavesTombstone ? stored.object : undefined) ?? null,
      // A request brings our answer with it.
      bytes: REQUESTS.includes(stored.type) ? 2 * bytes : bytes,
    })
    this.uncheckedBytes += bytes
    if (this.uncheckedBytes < this.bytes / STEPS) return
    this.uncheckedBytes = 0
    await this.enforce(transaction)
  }

  private async enforce(transaction: Transaction): Promise<void> {
    let excess = (await selectChargedBytes(transaction)) - this.bytes
    for (const host of excess > 0 ? await selectHeaviestHosts(transaction, HOSTS_AT_ONCE) : []) {
      while (excess > 0) {
        const freed = await this.dropOldest(transaction, host, excess)
        if (freed === 0) break
        excess -= freed
      }
    }
  }

  /** Evicts one batch of a host's oldest activities, stopping at `wanted` bytes. Returns the bytes freed. */
  private async dropOldest(transaction: Transaction, host: string, wanted: number): Promise<number> {
    const oldest: Charge[] = []
    let [bytes, last] = [0, 0]
    for (const charge of await selectOldestCharges(transaction, host, DROPPED_AT_ONCE)) {
      if (bytes >= wanted) break
      oldest.push(charge)
      bytes += charge.bytes
      last = charge.seq
    }
    const held = await selectDocuments(transaction, oldest.flatMap(irisOf))
    const exempt = await selectSparedBytes(transaction, host)
    const exemptBytesLeft = Math.min(this.bytes - exempt.ofHost, TOTAL_EXEMPT_QUOTAS * this.bytes - exempt.ofAll)
    const dropped: string[] = []
    let spared = 0
    for (const charge of oldest) {
      const documents = irisOf(charge).flatMap((iri) => held.get(iri) ?? [])
      if (spared + charge.bytes <= exemptBytesLeft && (await this.hasFollowersReaction(transaction, documents)))
        spared += charge.bytes
      else dropped.push(...(await this.droppable(transaction, documents)))
    }
    await deleteItems(transaction, dropped)
    await deleteDocuments(transaction, dropped)
    await deleteCharges(transaction, { host, bytes, spared }, last)
    return bytes
  }

  /** Is one of these listed as a like, share or reply of a post whose author its owner follows? */
  private async hasFollowersReaction(reader: Reader, documents: StoredDocument[]): Promise<boolean> {
    for (const { iri, owner, type, object, document } of documents) {
      const part = type === 'Like' ? 'likes' : type === 'Announce' ? 'shares' : 'replies'
      const post = await findLocalPost(reader, this.iris, part === 'replies' ? idOf(document.inReplyTo) : object)
      if (!post || !(await follows(reader, owner, post.owner))) continue
      if (await holdsItem(reader, objectPart(post.iri, part), iri)) return true
    }
    return false
  }

  /** The IRIs to delete: these documents and our answers to them, except those of actors who are now followed. */
  private async droppable(reader: Reader, documents: StoredDocument[]): Promise<string[]> {
    const iris: string[] = []
    for (const { iri, owner, type, object } of documents) {
      if (this.iris.isLocal(iri) || (await isFollowed(reader, owner))) continue
      iris.push(iri)
      if (!REQUESTS.includes(type) || !object || !this.iris.isLocal(object)) continue
      const asked = type === 'Follow' ? object : (await selectDocument(reader, object))?.owner
      for (const answer of type === 'Follow' ? ['Accept'] : ['Accept', 'Reject']) {
        const answers = await selectActivities(reader, { owner: asked ?? '', type: answer, object: iri })
        iris.push(...answers.map((one) => one.iri))
        if (type !== 'Follow') iris.push(...answers.flatMap(({ document }) => idOf(document.result) ?? []))
      }
    }
    return iris
  }
}

function irisOf({ activity, object }: Charge): string[] {
  return object === null ? [activity] : [activity, object]
}

/** Each reader of a reply may cost a row. */
function sizeOf({ document, readers }: StoredDocument): number {
  return Buffer.byteLength(JSON.stringify(document)) + Math.max(readers.length, 1) * ROW_BYTES
}
