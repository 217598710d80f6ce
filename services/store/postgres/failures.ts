import pg from 'pg'
import { errorCode } from '../../error-code.js'
import { Refusal, type RefusalKind, ServerFailure } from '../../refusal.js'
import { UNBOUND } from './channel-binding.js'

const DATABASE = 'The database that database_url names'

/** By SQLSTATE (PostgreSQL's manual, appendix A), by Node's code, or by the words of pg's own errors, which have none. */
const CAUSES: [RegExp, RefusalKind, string][] = [
  [/^53100/, 'no-space', `${DATABASE} cannot grow, as its disk is full: make room on it`],
  [/^53300/, 'unavailable', `${DATABASE} takes no more connections: raise its max_connections`],
  [/^28P01/, 'unavailable', `${DATABASE} refuses the user or the password`],
  [/^28/, 'unavailable', `${DATABASE} does not admit this user from here: check the user, sslmode and its pg_hba.conf`],
  [/password must be a/, 'unavailable', `${DATABASE} wants a password: put it in the address, or set PGPASSWORD`],
  [/^3D000/, 'unavailable', `${DATABASE} does not exist: create it`],
  [/^(42501|3F000)/, 'unavailable', `${DATABASE} denies this user: make the user its owner`],
  [/^25006/, 'unavailable', `${DATABASE} is read-only at present`],
  [/^(40|55P03|57014)/, 'unavailable', `${DATABASE} is too busy: try again`],
  [/^(08|25P03|53|57|58)/, 'unavailable', `${DATABASE} is not available at present: try again`],
  [/^54000/, 'invalid', 'An identifier or a name is too long for the database: keep it under 2,000 bytes'],
  [/^ERR_INVALID_URL/, 'invalid', 'database_url is not an address: percent-encode any / ? # @ or % in its password'],
  [
    /^timeout exceeded when/,
    'unavailable',
    `${DATABASE} is too busy: all of this server's connections to it are in use`,
  ],
  [/^Query read timeout/, 'unavailable', `${DATABASE} did not answer a query in time: try again`],
  [/does not support SSL/, 'unavailable', `${DATABASE} offers no TLS: turn its ssl on, or set sslmode=disable`],
  [/^CERT_HAS_EXPIRED/, 'unavailable', `${DATABASE} has a certificate that has expired: renew it`],
  [
    /^ERR_TLS_CERT_ALTNAME/,
    'unavailable',
    `${DATABASE} has a certificate for another host: use the name that it holds`,
  ],
  [
    /SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_SIGNATURE/,
    'unavailable',
    `${DATABASE} has a certificate from an unknown authority: set sslrootcert to that authority's PEM file`,
  ],
  [
    new RegExp(UNBOUND),
    'unavailable',
    `${DATABASE} offers no channel binding, which needs an sslmode and a SCRAM password: set those, or remove channel_binding=require`,
  ],
  [/verify-ca requires/, 'invalid', 'database_url has sslmode=verify-ca: add sslrootcert, or use verify-full'],
  [/^ERR_OSSL/, 'invalid', 'sslcert and sslkey in database_url must be a certificate and its unencrypted key, in PEM'],
]

/**
 * Turns a query's failure that is no bug into a refusal. Clients see the message, so it repeats no part of the address.
 */
export function queryRefusal(error: unknown): unknown {
  if (!(error instanceof pg.DatabaseError)) return connectionRefusal(error)
  // The detail quotes the row, which may hold a private key, and errors are logged.
  error.detail = undefined
  return knownRefusal(error.code, { cause: error }) ?? error
}

/** It has no cause: a password that is badly quoted is read as the host or the database, and named as that. */
export function connectionRefusal(error: unknown): Refusal {
  const reason = errorCode(error) ?? (error instanceof Error ? error.message : 'no reason given')
  if (reason === 'EISDIR' || (error instanceof Error && 'syscall' in error && error.syscall === 'open')) {
    return new ServerFailure(
      'unavailable',
      `The sslrootcert, sslcert or sslkey of database_url cannot be read (${reason})`,
    )
  }
  return (
    knownRefusal(error instanceof URIError ? 'ERR_INVALID_URL' : reason) ??
    new ServerFailure('unavailable', `${DATABASE} cannot be reached (${reason})`)
  )
}

export function tooBusy(): Refusal {
  return new ServerFailure('unavailable', `${DATABASE} is too busy: try again`)
}

/** A deadlock or a serialisation failure. PostgreSQL has rolled the transaction back, so it is safe to run again. */
export function isRetryable(error: unknown): boolean {
  const cause = error instanceof Refusal ? error.cause : undefined
  return cause instanceof pg.DatabaseError && (cause.code === '40P01' || cause.code === '40001')
}

function knownRefusal(code = '', options?: ErrorOptions): Refusal | undefined {
  const [, kind, message = ''] = CAUSES.find(([codes]) => codes.test(code)) ?? []
  return kind && new (kind === 'invalid' ? Refusal : ServerFailure)(kind, message, options)
}
