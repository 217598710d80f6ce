import type { LocalActor } from '../federation/actors/actors.js'
import { EVERYONE } from '../federation/documents/audience.js'
import { actorPart } from '../federation/iris.js'
import type { Outbox } from '../federation/outbox/outbox.js'
import { LogThrottle } from '../logging/log-throttle.js'
import { Refusal } from '../refusal.js'
import type { Core } from '../services.js'
import { insertMentionCursor, selectMentionCursor, updateMentionCursor } from '../store/accounts/mention-cursors.js'
import { selectItems } from '../store/federation/collections.js'
import { SECOND } from '../time/units.js'
import { type Arrival, type InboxReader, isForActor, plainTextOf } from './inbox-reader.js'

const POLL = SECOND / 2
/** The pauses before a handler that threw gets the same post again. */
const RETRY_DELAYS = [1 * SECOND, 4 * SECOND, 15 * SECOND]

type Handler = (post: { id: string; author: string; text: string; document: Record<string, unknown> }) => unknown

interface Subscription {
  actor: LocalActor
  handler: Handler
  /** The post that the handler last threw for, and how often it did. */
  failed?: { id: string; times: number }
  running?: Promise<void>
  cancelPoll?: () => void
}

/**
 * Hands each reply, mention and direct message to a program's handler. The store keeps the position in the inbox, which
 * moves only after the handler has returned. Inboxes are written under one lock, so nothing appears behind a position.
 */
export class Mentions {
  private readonly subscriptions = new Map<string, Subscription>()
  private readonly throttle: LogThrottle
  private isStopped = false

  constructor(
    private readonly core: Pick<Core, 'store' | 'clock' | 'logger'>,
    private readonly outbox: Outbox,
    private readonly inbox: InboxReader,
  ) {
    this.throttle = new LogThrottle(core.clock)
  }

  /** The first subscription ever starts at the end of the inbox. Later ones go on where the last one stopped. */
  async subscribe(actor: LocalActor, handler: Handler): Promise<void> {
    await this.core.store.write(async (transaction) => {
      const { actors } = await this.outbox.begin(transaction)
      // The actor may have been deleted meanwhile.
      await actors.named(actor.name, transaction)
      const [newest] = await selectItems(transaction, actorPart(actor.iri, 'inbox'), [EVERYONE], {}, 1)
      await insertMentionCursor(transaction, actor.iri, newest?.seq ?? 0)
    })
    if (this.subscriptions.has(actor.iri))
      throw new Refusal('conflict', `${actor.name} has a mention handler already: do all the work in one`)
    const subscription = { actor, handler }
    this.subscriptions.set(actor.iri, subscription)
    this.poll(subscription, 0)
  }

  /** Resolves when the running handlers have returned. */
  async stop(): Promise<void> {
    this.isStopped = true
    for (const { cancelPoll } of this.subscriptions.values()) cancelPoll?.()
    await Promise.all([...this.subscriptions.values()].map(({ running }) => running))
    this.throttle.close()
  }

  private poll(subscription: Subscription, delay: number): void {
    if (this.isStopped) return
    const { clock, logger } = this.core
    const failed = (err: unknown): number => {
      const actor = subscription.actor.name
      this.throttle.note(actor, (times) => logger.error({ actor, err, times }, 'The mentions could not be read'))
      return POLL
    }
    subscription.cancelPoll = clock.after(delay, () => {
      subscription.running = this.step(subscription)
        .catch(failed)
        .then((next) => this.poll(subscription, next))
    })
  }

  /** Handles the next mention, or passes a batch that holds none. Returns the milliseconds until the next step. */
  private async step(subscription: Subscription): Promise<number> {
    const { store } = this.core
    const { actor } = subscription
    if ((await this.unhandled(actor, 1)).length === 0) return POLL
    const handleNext = async (): Promise<number> => {
      if (this.isStopped) return POLL
      const arrivals = await this.unhandled(actor)
      // The rest is read again at the next step, since it may be deleted or blocked while the handler runs.
      const next = arrivals.find(({ post }) => post && isForActor(post.kind))
      const retryDelay = next && (await this.handle(subscription, next))
      if (retryDelay !== undefined) return retryDelay
      const last = next ?? arrivals.at(-1)
      if (last) await store.write((transaction) => updateMentionCursor(transaction, actor.iri, last.position))
      return 0
    }
    return store.sharedLock ? store.sharedLock(`mentions ${actor.iri}`, handleNext) : handleNext()
  }

  /** A deleted actor has no cursor, and so nothing to handle. */
  private async unhandled(actor: LocalActor, most?: number): Promise<Arrival[]> {
    const after = await selectMentionCursor(this.core.store, actor.iri)
    return after === undefined ? [] : this.inbox.arrivals(actor, { after }, most)
  }

  /** Returns the pause before the next try, if the handler threw and has one left. */
  private async handle(subscription: Subscription, { post }: Arrival): Promise<number | undefined> {
    if (!post?.stored) return undefined
    const { iri: id, owner: author, document } = post.stored
    const { actor, handler, failed } = subscription
    try {
      await handler({ id, author, text: plainTextOf(document), document })
      return undefined
    } catch (err) {
      const times = (failed?.id === id ? failed.times : 0) + 1
      subscription.failed = { id, times }
      const delay = RETRY_DELAYS[times - 1]
      if (delay === undefined)
        this.core.logger.error(
          { actor: actor.name, post: id, err, times },
          'A mention was passed over: its handler threw',
        )
      return delay
    }
  }
}
