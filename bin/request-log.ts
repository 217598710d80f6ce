import type { ResourceRequest, ResponseSummary } from '../lib/index.js'
import { LogThrottle } from '../services/logging/log-throttle.js'
import type { Logger } from '../services/logging/logger.js'
import type { Core } from '../services/services.js'

/** Any stranger can bring these about, with an unknown method or a broken source. */
const NOT_OURS = new Set([501, 502])

/** What the log says of requests. Their query is left out, since it may hold a source's secret address. */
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
    // `failed` tells of a 500, with its cause.
    if (status <= 500) return
    const facts = { method, path, status }
    const message = 'Could not serve a request'
    // The detail of these tells of a stranger's sources.
    if (NOT_OURS.has(status))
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

/** The first words tell one outage from another, so that a lasting one hides no other. The later ones may vary. */
function kindOf(status: number, detail = ''): string {
  return `${status} ${detail.split(' ', 3).join(' ')}`
}
