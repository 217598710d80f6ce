import { Refusal } from '../../refusal.js'
import { selectBlocks } from '../../store/federation/blocks.js'
import { type StoredDocument, selectActivities } from '../../store/federation/documents.js'
import { type FollowRow, selectFollows } from '../../store/federation/follows.js'
import type { Lookups } from '../activities/rules.js'
import { type Account, accountAt } from '../actors/account.js'
import type { LocalActor } from '../actors/actors.js'
import type { Outbox } from '../outbox/outbox.js'
import { parseHandle } from '../remote/handle.js'
import { followActivity } from './follows.js'
import { locateActor, locateBlocked } from './locate.js'

export interface FollowRequest {
  actor: string
  handle: string | null
  since: string
}

export interface Followed extends Account {
  since: string
  state: 'accepted' | 'waiting'
}

/** Following and blocking by handle, as a person would ask for them. Each gives the IRI or the domain that it acted on. */
export class Relations {
  constructor(
    private readonly lookups: Lookups,
    private readonly outbox: Outbox,
  ) {}

  async follow(actor: LocalActor, reference: string): Promise<string> {
    return String((await this.outbox.publish(actor, { type: 'Follow', object: reference })).object)
  }

  async unfollow(actor: LocalActor, reference: string): Promise<string> {
    const follows = await selectFollows(this.lookups.store, { follower: actor.iri })
    const follow = await this.pick(follows, 'followed', reference)
    if (!follow) throw new Refusal('missing', `${actor.name} does not follow ${reference}`)
    await this.outbox.publish(actor, { type: 'Undo', object: followActivity(follow) })
    return follow.followed
  }

  async block(actor: LocalActor, reference: string): Promise<string> {
    return String((await this.outbox.publish(actor, { type: 'Block', object: blockable(reference) })).object)
  }

  async unblock(actor: LocalActor, reference: string): Promise<string> {
    const blockOf = async (object: string): Promise<StoredDocument | undefined> =>
      (await selectActivities(this.lookups.store, { owner: actor.iri, type: 'Block', object }))[0]
    // A post's own IRI is blocked if its author was unknown at the time.
    const block = (await blockOf(reference)) ?? (await blockOf(await locateBlocked(this.lookups, blockable(reference))))
    if (!block) throw new Refusal('missing', `${actor.name} does not block ${reference}`)
    await this.outbox.publish(actor, { type: 'Undo', object: block.iri })
    return String(block.object)
  }

  /** Oldest first. */
  async followers(actor: LocalActor): Promise<(Account & { since: string })[]> {
    const rows: (Account & { since: string })[] = []
    for (const { follower, created_at } of await selectFollows(this.lookups.store, {
      followed: actor.iri,
      accepted: 1,
    }))
      rows.push({ ...(await this.account(follower)), since: new Date(created_at).toISOString() })
    return rows
  }

  /** Oldest first, with those who have not yet answered. */
  async following(actor: LocalActor): Promise<Followed[]> {
    const rows: Followed[] = []
    for (const { followed, created_at, accepted } of await selectFollows(this.lookups.store, { follower: actor.iri })) {
      const since = new Date(created_at).toISOString()
      rows.push({ ...(await this.account(followed)), since, state: accepted ? 'accepted' : 'waiting' })
    }
    return rows
  }

  async blocks(actor: LocalActor): Promise<(Account | { domain: string })[]> {
    const rows: (Account | { domain: string })[] = []
    for (const target of await selectBlocks(this.lookups.store, actor.iri))
      rows.push(target.includes('/') ? await this.account(target) : { domain: target })
    return rows
  }

  private account(iri: string): Promise<Account> {
    return accountAt(this.lookups, iri)
  }

  /** Those who wait for the actor's approval, oldest first. */
  async requests(actor: LocalActor): Promise<FollowRequest[]> {
    const requests: FollowRequest[] = []
    for (const { follower, created_at } of await this.waiting(actor)) {
      const { handle } = await this.account(follower)
      requests.push({ actor: follower, handle, since: new Date(created_at).toISOString() })
    }
    return requests
  }

  /** A Reject also removes one who follows already. */
  async answer(actor: LocalActor, type: 'Accept' | 'Reject', reference: string): Promise<string> {
    const follows = await selectFollows(this.lookups.store, { followed: actor.iri })
    const follow = await this.pick(follows, 'follower', reference)
    if (!follow) {
      throw new Refusal('missing', `${reference} has not asked to follow ${actor.name}`, {
        hint: `see \`turnout requests ${actor.name}\``,
      })
    }
    await this.outbox.publish(actor, { type, object: followActivity(follow) })
    return follow.follower
  }

  private waiting(actor: LocalActor): Promise<FollowRow[]> {
    return selectFollows(this.lookups.store, { followed: actor.iri, accepted: 0 })
  }

  /** What we know is tried first, so that a follow can be ended although the other server is gone. */
  private async pick(
    follows: FollowRow[],
    end: 'follower' | 'followed',
    reference: string,
  ): Promise<FollowRow | undefined> {
    const handle = parseHandle(reference)
    const wanted = handle && `${handle.name}@${handle.host}`.toLowerCase()
    for (const follow of follows) {
      if (follow[end] === reference || (wanted && (await this.account(follow[end])).handle?.toLowerCase() === wanted))
        return follow
    }
    const iri = await locateActor(this.lookups, reference)
    return follows.find((follow) => follow[end] === iri)
  }
}

/** A Block names a domain by its bare origin. */
function blockable(reference: string): string {
  const domain = /^(?:\*\.|@)?([^\s@/]+)\/?$/.exec(reference.trim())?.[1]
  if (domain === undefined) return reference
  const url = URL.parse(`https://${domain}/`)
  if (url && /[.:]|^localhost$/.test(url.host)) return url.href
  throw new Refusal(
    'invalid',
    `${JSON.stringify(reference)} is no handle or domain: give name@host, an IRI, or a domain such as spam.example`,
  )
}
