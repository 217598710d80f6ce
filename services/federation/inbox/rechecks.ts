import { isExternalFault } from '../../refusal.js'
import { deleteRecheck, postponeRecheck, saveRecheck, selectDueRechecks } from '../../store/transport/rechecks.js'
import type { Recheck } from '../../store/transport/tables.js'
import { DAY, HOUR, MINUTE, SECOND } from '../../time/units.js'
import { checkedType } from '../activities/index.js'
import { idOf } from '../vocabulary/document.js'
import type { Envelope, InboxOptions } from './inbox.js'

const POLL = 10 * SECOND
const AT_ONCE = 16
const LONGEST_WAIT = HOUR
/** While the post's server is out of reach. */
const RETRY = { every: 10 * MINUTE, for: DAY }

/**
 * Checks a forwarded Update or Delete a second time, when the copy of the post that it was checked against has expired.
 * Mastodon lets caches keep a public post for three minutes (statuses_controller.rb).
 */
export class Rechecks {
  private running: Promise<void> | undefined
  private cancelPoll: (() => void) | undefined
  private isStopped = false

  constructor(
    private readonly options: InboxOptions,
    private readonly receive: (envelope: Envelope) => Promise<void>,
  ) {}

  add({ activity, signer, recipient }: Envelope, lifetime: number): Promise<void> {
    // Caches count whole seconds.
    const due = this.options.clock.now() + Math.min(lifetime + SECOND, LONGEST_WAIT)
    return this.options.store.write((transaction) =>
      saveRecheck(transaction, {
        post: String(idOf(activity.object)),
        type: checkedType(activity),
        activity_id: String(activity.id),
        actor: String(idOf(activity.actor)),
        forwarder: signer.id,
        recipient: recipient?.iri ?? null,
        due_at: due,
        last_due_at: due,
      }),
    )
  }

  start(): void {
    this.running ??= this.poll()
  }

  async stop(): Promise<void> {
    this.isStopped = true
    this.cancelPoll?.()
    await this.running
  }

  private async poll(): Promise<void> {
    const { store, clock, logger } = this.options
    const now = clock.now()
    // The delivery worker logs an unreachable database, so the error is ignored here.
    const due = await selectDueRechecks(store, now, now + 2 * LONGEST_WAIT, AT_ONCE).catch(() => [])
    const logFailure = (err: unknown): void => logger.error({ err }, 'A forwarded activity could not be checked again')
    await Promise.all(due.map((recheck) => this.check(recheck, now).catch(logFailure)))
    if (!this.isStopped) this.cancelPoll = clock.after(POLL, () => (this.running = this.poll()))
  }

  private async check(recheck: Recheck, now: number): Promise<void> {
    const { store, peers, actors } = this.options
    const { post, type, activity_id: id, actor, forwarder, last_due_at: last } = recheck
    const signer = await peers.known(forwarder)
    const recipient = await actors.findByIri(recheck.recipient ?? '')
    let next = last > now && last <= now + LONGEST_WAIT ? last : undefined
    try {
      if (signer) await this.receive({ activity: { id, type, actor, object: post }, signer, recipient })
    } catch (error) {
      if (!isExternalFault(error)) throw error
      if (error.kind === 'unavailable' && now < last + RETRY.for) next = now + RETRY.every
    }
    await store.write((transaction) =>
      next === undefined ? deleteRecheck(transaction, recheck) : postponeRecheck(transaction, recheck, next),
    )
  }
}
