import type { Logger } from '../logging/logger.js'
import { optionally, Refusal } from '../refusal.js'
import type { Clock } from '../time/clock.js'
import { SECOND } from '../time/units.js'
import type { PreparedQuery } from './query/prepare.js'
import type { QueryRunner } from './query-runner.js'
import type { CachedResult } from './result-cache.js'

/** How long a page waits for a source of which there is a snapshot. */
const PATIENCE = SECOND

/** Results for someone who waits for a page. A slow source's last snapshot is used, while its refresh goes on. */
export class PromptResults {
  constructor(
    private readonly runner: QueryRunner,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** Waits briefly for the sources, and longer only for one that has never been read. */
  async soon(prepared: PreparedQuery): Promise<CachedResult> {
    const running = this.runner.run(prepared)
    let cancel = (): void => {}
    const timeout = new Promise<undefined>((resolve) => {
      cancel = this.clock.after(PATIENCE, () => resolve(undefined))
    })
    const inTime = await Promise.race([running, timeout]).finally(cancel)
    if (inTime) return inTime
    this.leaveRunning(running)
    return this.runner.run(prepared, { snapshots: 'first' })
  }

  /** Waits for no source. Returns nothing if none of them has been read, or the query cannot be run. */
  async now(prepared: PreparedQuery): Promise<CachedResult | undefined> {
    const cached = await optionally(this.runner.run(prepared, { snapshots: 'only' }))
    this.leaveRunning(this.runner.run(prepared))
    return cached
  }

  /** A refusal needs no log: whoever asks for the calendar itself gets it. */
  private leaveRunning(running: Promise<unknown>): void {
    running.catch((err: unknown) => {
      if (!(err instanceof Refusal)) this.logger.error({ err }, 'A calendar could not be refreshed')
    })
  }
}
