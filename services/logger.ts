import { destination, type Logger as Pino, pino } from 'pino'
import type { Config } from './config/config.js'

export type Logger = Pick<Pino, 'debug' | 'info' | 'warn' | 'error'>

/** TAPS's `app` level shows only the program's own announcements, which do not go through the log. */
const PINO_LEVELS = { none: 'silent', app: 'silent', error: 'error', warning: 'warn', info: 'info', debug: 'debug' }

/** A logger that writes to standard error. */
export function createLogger(level: Config['log_level']): Logger {
  return pino({ level: PINO_LEVELS[level], base: undefined }, destination({ fd: 2, sync: true }))
}
