import { STATUS_CODES } from 'node:http'
import { Refusal } from '../../refusal.js'

/** A source answered with a status that brings no content. */
export class StatusFailure extends Refusal {
  constructor(
    readonly status: number,
    /** The header, as it was sent. */
    readonly retryAfter?: string,
  ) {
    super('upstream', `Its server answered ${status} ${STATUS_CODES[status] ?? ''}`.trim())
  }

  /** What hosts answer for a calendar that was deleted, or is no longer shared. */
  get meansWithdrawn(): boolean {
    return [401, 403, 404, 410].includes(this.status)
  }
}
