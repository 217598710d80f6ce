import { unescape as percentDecode } from 'node:querystring'
import { isatty } from 'node:tty'
import { destination, type Logger as Pino, pino, stdTimeFunctions } from 'pino'
import type { Config } from '../config/config.js'
import { escapeControls } from '../text/control-characters.js'
import { readable } from './readable.js'
import { Redaction } from './redaction.js'

export type Logger = Pick<Pino, 'debug' | 'info' | 'warn' | 'error'>

/** TAPS's `app` level shows only the program's own announcements, which do not go through the log. */
const PINO_LEVELS = { none: 'silent', app: 'silent', error: 'error', warning: 'warn', info: 'info', debug: 'debug' }
const STANDARD_ERROR = 2

/**
 * A logger that writes to standard error: text on a terminal, and JSON elsewhere.
 * `err`, `path` and `detail` may quote anything, so they lose every address.
 */
export function createLogger(level: Config['log_level'], secrets: Pick<Config, 'database_url' | 's3'> = {}): Logger {
  const redaction = new Redaction(secretsIn(secrets))
  const redacted = ([key, value]: [string, unknown]): [string, unknown] => {
    if (key === 'err') return [key, redaction.error(value)]
    const isQuoting = key === 'path' || key === 'detail'
    return [key, isQuoting && typeof value === 'string' ? redaction.text(value) : redaction.fact(value)]
  }
  // A log on a full disk must neither stop the server nor pile up in memory.
  const output = destination({ fd: STANDARD_ERROR, sync: true, maxLength: 2 ** 20 }).on('error', () => {})
  const format = isatty(STANDARD_ERROR) ? readable : escapeControls
  return pino(
    {
      level: PINO_LEVELS[level],
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: {
        level: (label) => ({ level: label }),
        log: (details) => Object.fromEntries(Object.entries(details).map(redacted)),
      },
      serializers: { err: (error) => error, msg: (message) => redaction.text(String(message)) },
    },
    { write: (line) => void output.write(format(line)) },
  )
}

function secretsIn({ database_url = '', s3 }: Pick<Config, 'database_url' | 's3'>): string[] {
  const password = URL.parse(database_url)?.password ?? ''
  // Hiding a very short secret would garble the log, and the hidden places would reveal it.
  return [password, percentDecode(password), s3?.secret_access_key ?? ''].filter((secret) => secret.length >= 8)
}
