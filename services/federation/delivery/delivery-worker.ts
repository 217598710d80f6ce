import { randomUUID } from 'node:crypto'
import { setMaxListeners } from 'node:events'
import { KeyedSemaphore } from '../../concurrency/semaphore.js'
import type { Logger } from '../../logging/logger.js'
import type { Store, Transaction } from '../../store/store.js'
import { lockQueue, makeMisdatedDue, makeWaitingDue, pruneDeliveries } from '../../store/transport/deliveries.js'
import { dueDeliveries, endLeases, hasWork, lease, renewLeases } from '../../store/transport/leases.js'
import { type Delivery, ENDED } from '../../store/transport/tables.js'
import type { Clock } from '../../time/clock.js'
import { isRecent } from '../../time/clock.js'
import { DAY, HOUR, MINUTE } from '../../time/units.js'
import { admit } from './address-queues.js'
import type { DeliverySender } from './delivery-sender.js'
import { type Attempt, recordAttempts } from './record-attempts.js'
import { RETRY_PERIOD } from './retries.js'

const POLL = 250
/** Short, so that another worker soon takes over from a killed process. Leases must therefore be renewed often. */
const LEASE = 4000
const RENEWAL = 1000
const MAX_CONCURRENT = 512
const MAX_CONCURRENT_PER_HOST = 16
/** More than can be sent at once, so that the next delivery can start without waiting for a commit. */
const LEASED_PER_HOST = 256
const TAKEN_PER_ROUND = 128
/** While a host has leased deliveries waiting, this many outcomes are batched into one commit. */
const SETTLED_PER_ROUND = 64
const PRUNING = MINUTE
/** How long past its `expires_at` a failed delivery is still listed: a week from when it failed. */
const RETENTION = 7 * DAY - RETRY_PERIOD
/** By how much the clocks of servers that share a queue may differ. */
const SKEW = MINUTE
/** A longer time between two rounds means that the clock has jumped. */
const JUMP = 10 * MINUTE
/** How long the clock must run without a jump before it is trusted to expire failed deliveries. */
const STEADY = HOUR

/**
 * Sends what is in the queue. Each round is one transaction, which records the attempts that have ended and leases
 * the next ones, so a busy worker shares one commit among many deliveries. Any number of processes may run one.
 */
export class DeliveryWorker {
  private readonly id = randomUUID()
  /** From its lease until its outcome is recorded. */
  private readonly leased = new Map<number, Delivery>()
  private readonly slots = new KeyedSemaphore(MAX_CONCURRENT_PER_HOST)
  private readonly ended: Attempt[] = []
  private readonly stopping = new AbortController()
  private running: Promise<void> | undefined
  private isWakeRequested = false
  private interruptSleep: (() => void) | undefined
  private isFailing = false
  private renewedAt = 0
  private prunedAt = 0
  private lastRoundAt = Infinity
  private steadySince = 0
  /** Set at start-up and when the clock is set back. A restart may have fixed whatever made deliveries fail. */
  private shouldMakeDue = false

  constructor(
    private readonly store: Store,
    private readonly sender: DeliverySender,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {
    setMaxListeners(MAX_CONCURRENT, this.stopping.signal)
  }

  /** The attempts under way, over all hosts. */
  private get sending(): number {
    return [...this.slots.active.values()].reduce((sum, { running }) => sum + running, 0)
  }

  start(): void {
    this.running ??= this.run()
  }

  /** Aborts the running attempts and releases their leases. */
  async stop(): Promise<void> {
    this.stopping.abort()
    this.wake()
    await this.running
  }

  wake(): void {
    this.isWakeRequested = true
    this.interruptSleep?.()
  }

  private async run(): Promise<void> {
    while (!this.stopping.signal.aborted) {
      this.isWakeRequested = false
      await this.round()
      if (!this.isWakeRequested) await this.sleep()
    }
    await this.write(async (transaction) => {
      await recordAttempts(transaction, this.ended, this.clock.now(), this.logger)
      await endLeases(transaction, this.id, this.clock.now())
    })
  }

  private async round(): Promise<void> {
    this.watchClock()
    if (!(await this.isNeeded())) return
    let [settled, taken]: [Attempt[], Delivery[]] = [[], []]
    const isCommitted = await this.write(async (transaction) => {
      const now = this.clock.now()
      settled = [...this.ended]
      await recordAttempts(transaction, settled, now, this.logger)
      await this.maintain(transaction, now)
      if (await admit(transaction, now)) transaction.afterCommit(() => this.wake())
      taken = await this.take(transaction, new Set(settled.map(({ delivery }) => delivery)), now)
    })
    if (!isCommitted) return
    this.shouldMakeDue = false
    for (const { delivery } of this.ended.splice(0, settled.length)) this.leased.delete(delivery.seq)
    for (const delivery of taken) void this.send(delivery)
    if (taken.length > 0) this.wake()
  }

  private watchClock(): void {
    const now = this.clock.now()
    if (now < this.lastRoundAt) this.shouldMakeDue = true
    if (!isRecent(this.lastRoundAt, JUMP, now)) this.steadySince = now
    this.lastRoundAt = now
  }

  /** An idle worker only reads. */
  private async isNeeded(): Promise<boolean> {
    const now = this.clock.now()
    if (this.ended.length > 0 || this.isRenewalDue(now) || this.isPruningDue(now)) return true
    if (this.sending >= MAX_CONCURRENT) return false
    return hasWork(this.store, now, busyHosts(loadOf([...this.leased.values()]))).catch(() => true)
  }

  private isRenewalDue(now: number): boolean {
    return this.leased.size > 0 && !isRecent(this.renewedAt, RENEWAL, now)
  }

  private isPruningDue(now: number): boolean {
    return this.shouldMakeDue || !isRecent(this.prunedAt, PRUNING, now)
  }

  private async maintain(transaction: Transaction, now: number): Promise<void> {
    if (this.isRenewalDue(now)) {
      await renewLeases(transaction, this.id, [...this.leased.keys()], now + LEASE)
      this.renewedAt = now
    }
    if (this.shouldMakeDue) await makeWaitingDue(transaction, now, { overruleRetryAfter: false })
    if (this.isPruningDue(now)) {
      await makeMisdatedDue(transaction, now, { lease: LEASE + SKEW, delay: RETRY_PERIOD + SKEW })
      const isSteady = this.lastRoundAt - this.steadySince >= STEADY
      await pruneDeliveries(transaction, isSteady ? ENDED : ['done'], this.lastRoundAt - RETENTION)
      this.prunedAt = now
    }
  }

  /** Leases due deliveries, with a limit per host so that one host cannot starve the others. */
  private async take(transaction: Transaction, settled: Set<Delivery>, now: number): Promise<Delivery[]> {
    const inFlight = [...this.leased.values()].filter((delivery) => !settled.has(delivery))
    const load = loadOf(inFlight)
    const limit = Math.min(TAKEN_PER_ROUND, MAX_CONCURRENT - this.sending)
    const due = await dueDeliveries(transaction, now, busyHosts(load), limit)
    const taken = due.filter(({ seq, host }) => {
      const atHost = load.get(host) ?? 0
      return atHost < LEASED_PER_HOST && !this.leased.has(seq) && load.set(host, atHost + 1)
    })
    if (taken.length > 0)
      await lease(
        transaction,
        this.id,
        taken.map(({ seq }) => seq),
        now + LEASE,
      )
    return taken.map((delivery) => ({ ...delivery, leased_by: this.id }))
  }

  private async send(delivery: Delivery): Promise<void> {
    this.leased.set(delivery.seq, delivery)
    const { signal } = this.stopping
    const release = await this.slots.acquire(delivery.host)
    const outcome = !signal.aborted && (await this.sender.attempt(delivery, signal))
    release()
    if (!outcome || signal.aborted) return
    this.ended.push({ delivery, outcome })
    if (this.ended.length >= SETTLED_PER_ROUND || !this.slots.active.get(delivery.host)?.waiting) this.wake()
  }

  /** Returns whether the work was committed. The worker keeps running if the database is unreachable or full. */
  private async write(work: (transaction: Transaction) => Promise<void>): Promise<boolean> {
    try {
      await this.store.write(async (transaction) => {
        await lockQueue(transaction)
        await work(transaction)
      })
      this.isFailing = false
      return true
    } catch (error) {
      if (!this.isFailing) this.logger.error({ err: error }, 'The delivery queue cannot be written')
      this.isFailing = true
      return false
    }
  }

  private sleep(): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(POLL, resolve)
      this.interruptSleep = () => {
        cancel()
        resolve()
      }
    })
  }
}

function loadOf(deliveries: Delivery[]): Map<string, number> {
  const load = new Map<string, number>()
  for (const { host } of deliveries) load.set(host, (load.get(host) ?? 0) + 1)
  return load
}

function busyHosts(load: Map<string, number>): string[] {
  return [...load].filter(([, count]) => count >= LEASED_PER_HOST).map(([host]) => host)
}
