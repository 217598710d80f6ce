import { AsyncLocalStorage } from 'node:async_hooks'
import { randomUUID } from 'node:crypto'
import { setTimeout as pause } from 'node:timers/promises'
import type { Pool } from 'pg'
import { KeyedSemaphore } from '../../concurrency/semaphore.js'
import { ServerFailure } from '../../refusal.js'
import { tooBusy } from './failures.js'
import { LOCK_TIMEOUT, LOCK_WAIT, lockNumber, Session } from './session.js'

const LONGEST_PAUSE = 200

/** So PostgreSQL notices within half a minute that a server's machine is gone, and frees its locks. */
const KEEPALIVE = 'set tcp_keepalives_idle = 10; set tcp_keepalives_interval = 5; set tcp_keepalives_count = 3'

/** The connection that holds the locks. It also holds `livenessLock`, which shows others that it is still open. */
interface Holder {
  session: Session
  livenessLock: string
}

interface Held {
  key: string
  holder: Holder
  isOver: boolean
}

/**
 * Locks that hold across servers for as long as a request takes. All of a server's are advisory locks of one
 * connection, so slow uploads use up none. That connection never waits: a lock that is taken is asked for again.
 */
export class SharedLocks {
  private readonly queues = new KeyedSemaphore(1)
  private readonly held = new AsyncLocalStorage<Held>()
  private holder: Promise<Holder> | undefined

  constructor(private readonly pool: Pool) {}

  async hold<T>(key: string, run: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + LOCK_TIMEOUT
    // A connection may take a lock that it holds already, so this process's own requests queue here first.
    const release = await this.queues.acquire(key, LOCK_WAIT)
    try {
      const held = { key, holder: await this.acquire(key, deadline), isOver: false }
      try {
        return await this.held.run(held, run)
      } finally {
        held.isOver = true
        const { session } = held.holder
        await session.query(`select pg_advisory_unlock(${lockNumber('request', key)})`).catch(() => session.destroy())
      }
    } finally {
      release()
    }
  }

  /**
   * A lock is lost with its connection, and another server may then have made the same change. So a transaction under a
   * lock commits only if that connection is still open, and nobody gets the lock until the commit ends.
   */
  async confirm(transaction: Session): Promise<void> {
    const held = this.held.getStore()
    if (!held || held.isOver) return
    const { rows } = await transaction.query(
      `select pg_advisory_xact_lock(${lockNumber('commit', held.key)}),
        pg_try_advisory_xact_lock_shared(${held.holder.livenessLock}) as lost`,
    )
    if (rows[0].lost) throw new ServerFailure('unavailable', 'The database was away during this request: send it again')
  }

  async close(): Promise<void> {
    const holder = await this.holder?.catch(() => undefined)
    holder?.session.destroy()
    this.held.disable()
  }

  private async acquire(key: string, deadline: number): Promise<Holder> {
    for (let delay = 2; ; delay = Math.min(delay * 2, LONGEST_PAUSE)) {
      const holder = await this.liveHolder()
      const { rows } = await holder.session.query(
        `select case when pg_try_advisory_xact_lock(${lockNumber('commit', key)})
          then pg_try_advisory_lock(${lockNumber('request', key)}) end as taken`,
      )
      if (rows[0].taken) return holder
      if (performance.now() > deadline) throw tooBusy()
      await pause(delay)
    }
  }

  private async liveHolder(): Promise<Holder> {
    this.holder ??= this.connect()
    const asked = this.holder
    const forget = (): void => {
      if (this.holder === asked) this.holder = undefined
    }
    const holder = await asked.catch((error: unknown) => {
      forget()
      throw error
    })
    if (!holder.session.isBroken) return holder
    holder.session.release()
    forget()
    return this.liveHolder()
  }

  private async connect(): Promise<Holder> {
    const session = await Session.open(this.pool)
    const livenessLock = lockNumber('holder', randomUUID())
    try {
      await session.query(`${KEEPALIVE}; select pg_advisory_lock(${livenessLock})`)
      return { session, livenessLock }
    } catch (error) {
      session.destroy()
      throw error
    }
  }
}
