import { LogThrottle } from '../../logging/log-throttle.js'
import type { Logger } from '../../logging/logger.js'
import { isExternalFault } from '../../refusal.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { selectUnsynced } from '../../store/events/syncs.js'
import type { Reader } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { MINUTE, SECOND } from '../../time/units.js'
import type { Publisher } from './publisher.js'

/** How soon a calendar that another process saved is noticed. */
const POLL = SECOND
const AT_ONCE = 4

/** Syncs each calendar that publishes once it is saved, and then every `minutes`. */
export class Schedule {
  private readonly syncing = new Map<string, Promise<void>>()
  private readonly period: number
  private readonly throttle: LogThrottle
  private looking = Promise.resolve()
  private cancelPoll: (() => void) | undefined

  constructor(
    private readonly store: Reader,
    private readonly publisher: Publisher,
    private readonly clock: Clock,
    private readonly logger: Logger,
    minutes: number,
  ) {
    this.period = Math.round(Math.max(minutes, 1) * MINUTE)
    this.throttle = new LogThrottle(clock)
  }

  start(): void {
    this.cancelPoll = this.clock.after(POLL, () => this.start())
    this.wake()
  }

  /** Looks for work now. In a command, which never starts the schedule, it does nothing. */
  wake(): void {
    this.looking = this.looking
      .then(() => this.look())
      .catch((error: unknown) => this.failed('The calendars to sync could not be listed', error))
  }

  async stop(): Promise<void> {
    this.cancelPoll?.()
    this.cancelPoll = undefined
    await this.looking
    await Promise.all(this.syncing.values())
    this.throttle.close()
  }

  private async look(): Promise<void> {
    if (!this.cancelPoll) return
    const now = this.clock.now()
    // A calendar that was just saved has the time 0, and is due however long the period is.
    const time = Math.max(now - this.period, 0)
    for (const calendar of await selectUnsynced(this.store, time, now, 2 * AT_ONCE)) {
      const key = `${calendar.owner}/${calendar.name}`
      if (this.syncing.has(key) || this.syncing.size >= AT_ONCE) continue
      const sync = this.sync(calendar, key, time).then((isRecorded) => {
        this.syncing.delete(key)
        if (isRecorded) this.wake()
      })
      this.syncing.set(key, sync)
    }
  }

  /** Returns false after an internal failure: the calendar may still be due, so polling at once would busy-loop. */
  private async sync(calendar: CalendarName, key: string, time: number): Promise<boolean> {
    const { logger } = this
    try {
      const { activities = [], warnings = [] } = (await this.publisher.syncUnlessSince(calendar, time)) ?? {}
      if (activities.length > 0) logger.info({ calendar: key, activities: activities.length }, 'A calendar was synced')
      if (warnings.length > 0) logger.info({ calendar: key, warnings }, "A calendar's sync gave warnings")
      return true
    } catch (error) {
      if (isExternalFault(error)) logger.warn({ calendar: key }, `A calendar could not be synced. ${error.message}`)
      else this.failed('A calendar could not be synced', error, key)
      return isExternalFault(error)
    }
  }

  /** Throttled, since every poll fails while the database is down. */
  private failed(message: string, err: unknown, calendar?: string): void {
    this.throttle.note(`${message} ${calendar}`, (times) => this.logger.error({ calendar, err, times }, message))
  }
}
