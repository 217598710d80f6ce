import type { ResourceRequest } from '../lib/index.js'
import type { Logger } from '../services/logger.js'
import { Repeats } from '../services/logging/repeats.js'
import type { Answer } from '../services/metrics.js'
import type { Core } from './wiring/core.js'

/** Any stranger can bring these about, with an unknown method or a broken source. */
const NOT_OURS = new Set([501, 502])

/** What the log says of requests. Their query is left out, since it may hold a source's secret address. */
export class RequestLog {
  private readonly logger: Logger
  private readonly logsEach: boolean
  private readonly repeats: Repeats

  constructor({ config, logger, clock }: Core) {
    this.logger = logger
    this.logsEach = config.log_level === 'debug'
    this.repeats = new Repeats(clock)
  }

  answered({ method, path }: ResourceRequest, { status, milliseconds }: Answer): void {
    if (this.logsEach) this.logger.debug({ method, path, status, ms: Math.round(milliseconds) }, 'Answered a request')
    // `failed` tells of a 500, with its cause.
    if (status <= 500) return
    const level = NOT_OURS.has(status) ? 'warn' : 'error'
    this.repeats.note(String(status), (times) =>
      this.logger[level]({ method, path, status, times }, 'Could not serve a request'),
    )
  }

  failed(error: unknown, { method, path }: ResourceRequest): void {
    const thrownAt = (error instanceof Error && error.stack?.match(/^ +at .*/m)?.[0]) || 'nowhere'
    this.repeats.note(thrownAt, (times) => this.logger.error({ err: error, method, path, times }, 'A request failed'))
  }

  close(): void {
    this.repeats.close()
  }
}
