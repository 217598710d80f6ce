import type { Delivery } from '../../store/transport/tables.js'
import { HOUR } from '../../time/units.js'

const FIRST_DELAY = 2000
const LONGEST_DELAY = 2 * HOUR

/** How long a delivery is tried, at least. */
export const RETRY_PERIOD = 48 * HOUR
/** The delays between this many attempts add up to `RETRY_PERIOD`. */
const ATTEMPTS = 36

/** Why an attempt failed, and what follows from that. */
export interface Failure {
  error: string
  /**
   * `refused` is permanent. `down` is unrelated to this activity. `failed` may be caused by this activity. `unanswered`
   * may be either: Gancio never answers a Note or a profile's Update (server/federation/inbox.js).
   */
  verdict: 'refused' | 'down' | 'failed' | 'unanswered'
  /** What was refused is the address, and not this activity. */
  isAddressWrong?: boolean
  /** The time that the peer's Retry-After names. */
  notBefore?: number
}

const DOWN = new Set([408, 429, 502, 503])
/** A proxy gave up waiting for the inbox. The second is Cloudflare's. */
const UNANSWERED = new Set([504, 524])

export function classifyStatus(status: number): Failure['verdict'] {
  if (UNANSWERED.has(status)) return 'unanswered'
  // Cloudflare reports an origin that is down from 520 up.
  if (DOWN.has(status) || status >= 520) return 'down'
  // A 401 often means that the peer could not fetch our key just then.
  return status === 501 || (status >= 400 && status < 500 && status !== 401) ? 'refused' : 'failed'
}

/** RFC 9110 section 10.2.3: seconds, or a date. */
export function retryAfter(header: string | undefined, now: number): number | undefined {
  const time = /^\s*\d+\s*$/.test(header ?? '') ? now + Number(header) * 1000 : Date.parse(header ?? '')
  return time > now ? Math.min(time, now + RETRY_PERIOD) : undefined
}

/** Doubles with each failed attempt. The jitter keeps a host that comes back from getting everything at once. */
export function delayAfter(attempts: number): number {
  return Math.round(Math.min(FIRST_DELAY * 2 ** (attempts - 1), LONGEST_DELAY) * (0.75 + Math.random() / 2))
}

/** Checks count and time: time passes while the server is off or its clock is wrong, and restarts add attempts. */
export function isExhausted({ attempts, expires_at }: Pick<Delivery, 'attempts' | 'expires_at'>, now: number): boolean {
  return attempts >= ATTEMPTS && (expires_at <= now || expires_at > now + RETRY_PERIOD)
}
