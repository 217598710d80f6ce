import Sqlite from 'better-sqlite3'
import type { RefusalKind } from '../../refusal.js'
import { ServerFailure } from '../../refusal.js'

const CAUSES: [RegExp, RefusalKind, string][] = [
  [/FULL|IOERR_SHMSIZE/, 'no-space', 'cannot grow, as the disk is full: make room on it'],
  [/IOERR/, 'unavailable', 'cannot be read or written: the disk is failing, or a quota is used up'],
  [/BUSY|PROTOCOL/, 'unavailable', 'is locked by another process: try again when that has finished'],
  [/NOTADB/, 'unavailable', 'is not a SQLite database: move that file away, or restore a backup'],
  [/CORRUPT/, 'unavailable', 'is damaged: restore a backup'],
  [/READONLY|CANTOPEN|PERM/, 'unavailable', 'cannot be opened for writing: check who owns it and its folder'],
]

/** Turns a failure that is no bug into a refusal. Clients see its message, so it names no path. */
export function sqliteRefusal(error: unknown): unknown {
  if (!(error instanceof Sqlite.SqliteError)) return error
  const [, kind, cause] = CAUSES.find(([codes]) => codes.test(error.code)) ?? []
  return kind ? new ServerFailure(kind, `turnout.db in storage_root ${cause}`, { cause: error }) : error
}

export function isBusy(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY')
}

/** SQLite reports a quota that is used up as a plain I/O error. */
export function mayLackSpace(error: unknown): boolean {
  const cause = error instanceof ServerFailure ? error.cause : undefined
  return cause instanceof Sqlite.SqliteError && /FULL|IOERR/.test(cause.code)
}
