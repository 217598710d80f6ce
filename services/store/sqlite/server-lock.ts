import { existsSync, realpathSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { fileRefusal } from '../../file-refusal.js'
import { prepareFile } from './data-folder.js'
import { isBusy, sqliteRefusal } from './failures.js'

export interface ServerLock {
  close(): void
}

/**
 * Takes the lock that a database's one server holds, unless another has it. Node cannot lock a file, so the lock is an
 * open transaction on an empty database. The system frees it when the process ends, however that happens.
 */
export function takeServerLock(database: string): ServerLock | undefined {
  const file = lockFile(database)
  let lock: Sqlite.Database | undefined
  try {
    prepareFile(file)
    lock = new Sqlite(file, { timeout: 0 })
    // With no journal file it needs no disk space.
    return lock.exec('pragma journal_mode = memory; begin immediate')
  } catch (error) {
    lock?.close()
    if (isBusy(error)) return undefined
    throw fileRefusal(sqliteRefusal(error), `Cannot lock ${file}`)
  }
}

export function isServerLocked(database: string): boolean {
  if (!existsSync(lockFile(database))) return false
  const lock = takeServerLock(database)
  lock?.close()
  return !lock
}

/** Beside the real file, so that a symbolic link leads to the same lock. */
function lockFile(database: string): string {
  return `${realpathSync(database)}-lock`
}
