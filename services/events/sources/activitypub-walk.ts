import { EVERYONE, readersOf } from '../../federation/documents/audience.js'
import type { Peers } from '../../federation/remote/peers.js'
import {
  type AsObject,
  hasType,
  idOf,
  isObject,
  sameOrigin,
  textOf,
  valuesOf,
} from '../../federation/vocabulary/document.js'
import { htmlToText } from '../../markup/html-to-text.js'
import { isExternalFault, Refusal } from '../../refusal.js'
import type { Channel } from '../event.js'
import type { QuerySettings } from '../settings.js'
import { itemsOf, type NumberedPages, oldestFirst, startsOn } from './numbered-pages.js'
import type { OutboxListing } from './snapshot.js'

export type Fediverse = Pick<Peers, 'locate' | 'fetch'>

/** An outbox may be years long, and holds more than events. Its newest part is read. */
const MOST = { pages: 100, objects: 200, fetchTimes: 3 }
const AT_ONCE = 8
/** An Announce around a Create around an Event. */
const MOST_WRAPPERS = 3
const COLLECTIONS = ['Collection', 'OrderedCollection', 'CollectionPage', 'OrderedCollectionPage']

export function actorChannel(actor: AsObject): Channel {
  const summary = textOf(actor, 'summary')
  const { preferredUsername } = actor
  return {
    title: textOf(actor, 'name') || (typeof preferredUsername === 'string' ? preferredUsername : undefined),
    link: idOf(actor.url) ?? actor.id,
    description: summary && htmlToText(summary),
  }
}

/** One walk through an ActivityPub actor's outbox, or a collection, for its Events. */
export class ActivityPubWalk {
  private readonly items: AsObject[] = []
  private readonly fetched = new Map<string, Promise<AsObject | undefined>>()
  private readonly via = new Map<string, string | undefined>()
  private readonly missed: string[] = []
  private readonly deadline: number
  private bytes = 0
  private unreadable = 0
  private isCut = false

  constructor(
    private readonly fediverse: Fediverse,
    private readonly settings: QuerySettings,
  ) {
    this.deadline = performance.now() + MOST.fetchTimes * settings.limits.fetch_seconds * 1000
  }

  async list(start: AsObject): Promise<OutboxListing> {
    if (hasType(start, ...COLLECTIONS)) await this.walk(start)
    else if (start.outbox) await this.walk(await this.page(start.outbox))
    else await this.take([start])
    if (!start.outbox && !hasType(start, ...COLLECTIONS) && this.items.length === 0) {
      throw new Refusal('upstream', 'It is ActivityPub, but no actor, collection or Event')
    }
    const warnings = [
      ...(this.unreadable > 0 ? [`${this.unreadable} of the items that it lists could not be fetched.`] : []),
      ...(this.isCut ? ['It is too long to be read whole, so its older items are left out.'] : []),
    ]
    const { items, missed } = this
    const isLate = this.isCut && performance.now() > this.deadline
    return {
      channel: actorChannel(start),
      items,
      warnings,
      via: Object.fromEntries([...this.via].sort()),
      missed: missed.sort(),
      isLate,
      ...(hasType(start, 'Event') && readersOf(start, undefined).includes(EVERYONE) && { isPublicEvent: true }),
    }
  }

  private async walk(collection: AsObject): Promise<void> {
    const seen = new Set<string | undefined>([collection.id])
    let page = collection
    const total = Number(collection.totalItems)
    let listed = 0
    for (let count = 0; ; count++) {
      const items = itemsOf(page)
      const numbered = listed === 0 ? oldestFirst(page, total) : undefined
      if (numbered && numbered.count > MOST.pages && sameOrigin(numbered.address(1), collection.id))
        return this.walkBack(numbered)
      await this.take(items)
      listed += items.length
      const first = count === 0 && !page.partOf ? page.first : undefined
      // An empty Gancio outbox has a `next` on every page (server/federation/users.js).
      if (items.length === 0 && !first) {
        this.isCut ||= page.next != null && listed < total
        return
      }
      const next = page.next ?? first
      const iri = idOf(next)
      if (!next || (iri && seen.has(iri) && !isObject(next))) return
      this.isCut ||=
        count + 1 >= MOST.pages || this.isSpent || (!isObject(next) && !sameOrigin(iri, collection.id ?? iri))
      if (this.isCut) return
      seen.add(iri)
      page = await this.page(next)
    }
  }

  /** Reads from the last page that has events. Comments count in Mobilizon's total, so that page is searched for. */
  private async walkBack({ count, address }: NumberedPages): Promise<void> {
    let [last, beyond] = [1, count + 1]
    let requests = 0
    for (; beyond - last > 1 && !this.isSpent; requests++) {
      const middle = Math.floor((last + beyond) / 2)
      if (startsOn(await this.page(address(middle))).length > 0) last = middle
      else beyond = middle
    }
    for (; last > 0 && requests < MOST.pages && !this.isSpent; last--, requests++) {
      await this.take(itemsOf(await this.page(address(last))))
    }
    this.isCut ||= last > 0
  }

  /** A page that fails makes the source fail, so that its last good snapshot serves and no event is lost. */
  private async page(reference: unknown): Promise<AsObject> {
    if (isObject(reference) && (reference.orderedItems ?? reference.items ?? reference.first)) return reference
    const iri = idOf(reference)
    return iri ? this.fediverse.fetch(iri, { fresh: true }) : {}
  }

  private async take(listed: unknown[]): Promise<void> {
    for (let from = 0; from < listed.length; from += AT_ONCE) {
      const found = await Promise.all(listed.slice(from, from + AT_ONCE).map((item) => this.unwrap(item, 0)))
      for (const item of found) {
        if (!item || !hasType(item, 'Event', 'Delete', 'Tombstone')) continue
        this.items.push(item)
        this.bytes += JSON.stringify(item).length
      }
    }
  }

  private async unwrap(item: unknown, depth: number): Promise<AsObject | undefined> {
    const isEmbedded = isObject(item) && item.type && !hasType(item, 'Link')
    const iri = isEmbedded ? undefined : idOf(item)
    const object = isEmbedded ? item : await this.object(iri)
    const wraps = object && depth < MOST_WRAPPERS && hasType(object, 'Create', 'Update', 'Announce', 'Invite')
    const inner = wraps ? await this.unwrap(valuesOf(object.object)[0], depth + 1) : object
    if (iri && inner && inner.id !== iri) this.via.set(iri, inner.id)
    return inner
  }

  private async object(iri: string | undefined): Promise<AsObject | undefined> {
    if (iri === undefined) return undefined
    if (this.fetched.has(iri)) return this.fetched.get(iri)
    if (this.fetched.size >= MOST.objects || this.isSpent) {
      this.isCut = true
      return undefined
    }
    const object = this.fediverse.fetch(iri, { fresh: true }).catch((error: unknown) => {
      if (!isExternalFault(error)) throw error
      if (error.kind === 'gone' || error.kind === 'missing') return undefined
      this.unreadable++
      // What we may no longer read is not served from an earlier snapshot either.
      if (error.kind !== 'forbidden') this.missed.push(iri)
      return undefined
    })
    this.fetched.set(iri, object)
    return object
  }

  private get isSpent(): boolean {
    return this.bytes > this.settings.limits.feed_bytes || performance.now() > this.deadline
  }
}
