import type { ResourceRequest, ResponseSummary } from '../lib/index.js'
import { LogThrottle } from '../services/logging/log-throttle.js'
import type { Logger } from '../services/logging/logger.js'
import type { Core } from '../services/services.js'

/** Any client can cause these statuses, with an unknown method or a broken source. */
const CLIENT_CAUSED = new Set([501, 502])

/** Logs requests without their query string, which may hold a source's secret address. */
export class RequestLog {
  private readonly logger: Logger
  private readonly logsEach: boolean
  private readonly throttle: LogThrottle

  constructor({ config, logger, clock }: Core) {
    this.logger = logger
    this.logsEach = config.log_level === 'debug'
    this.throttle = new LogThrottle(clock)
  }

  answered({ method, path }: ResourceRequest, { status, milliseconds, detail }: ResponseSummary): void {
    if (this.logsEach) this.logger.debug({ method, path, status, ms: Math.round(milliseconds) }, 'Answered a request')
    // `failed` logs a 500, with its cause.
    if (status <= 500) return
    const facts = { method, path, status }
    const message = 'Could not serve a request'
    // Their detail is not logged, since it describes a client's own sources.
    if (CLIENT_CAUSED.has(status))
      this.throttle.note(String(status), (times) => this.logger.warn({ ...facts, times }, message))
    else this.throttle.note(kindOf(status, detail), (times) => this.logger.error({ ...facts, detail, times }, message))
  }

  failed(error: unknown, { method, path }: ResourceRequest): void {
    const thrownAt = (error instanceof Error && error.stack?.match(/^ +at .*/m)?.[0]) || 'nowhere'
    this.throttle.note(thrownAt, (times) => this.logger.error({ err: error, method, path, times }, 'A request failed'))
  }

  close(): void {
    this.throttle.close()
  }
}

/** Groups failures by their first words (later ones may vary), so that a long outage does not hide another. */
function kindOf(status: number, detail = ''): string {
  return `${status} ${detail.split(' ', 3).join(' ')}`
}
