import { accessSync, chmodSync, constants, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileRefusal } from '../../file-refusal.js'

const STICKY = 0o1000

function databaseFile(folder: string): string {
  return join(folder, 'turnout.db')
}

export function hasDatabase(folder: string): boolean {
  try {
    return statSync(databaseFile(folder), { throwIfNoEntry: false }) !== undefined
  } catch (error) {
    throw fileRefusal(error, `Cannot read the database in ${resolve(folder)} (storage_root)`)
  }
}

/**
 * Gives the database's file, which exists, can be written, and is for its owner only: it holds private keys.
 * So is the folder, unless it was there with other things in it, as the working directory or a TAPS folder is.
 */
export function prepareDataFolder(folder: string): string {
  const file = databaseFile(folder)
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    accessSync(folder, constants.W_OK)
    if (readdirSync(folder).every((name) => /^(turnout\.db.*|media)$/.test(name))) closeToOthers(folder)
    prepareFile(file)
    // SQLite gives new journals the mode of the database.
    for (const suffix of ['', '-wal', '-shm']) closeToOthers(file + suffix)
    return file
  } catch (error) {
    throw fileRefusal(error, `Cannot keep the database in ${folder} (storage_root)`)
  }
}

/** Leaves a file that SQLite can write. Where it cannot, it would open the file for reading, and say nothing. */
export function prepareFile(file: string): void {
  // Closing any descriptor of the file would drop the locks that SQLite holds on it in this process.
  if (!statSync(file, { throwIfNoEntry: false })) writeFileSync(file, '', { flag: 'a', mode: 0o600 })
  accessSync(file, constants.R_OK | constants.W_OK)
}

function closeToOthers(path: string): void {
  try {
    const { mode } = statSync(path)
    if (mode & 0o077 && !(mode & STICKY)) chmodSync(path, mode & 0o700)
  } catch {
    // It is not there, is another user's, or is on a volume that has no modes.
  }
}
