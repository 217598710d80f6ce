import { stat } from 'node:fs/promises'
import { Refusal } from '../refusal.js'
import { layoutOf } from '../store/copy/layout.js'
import { isAccount, rowsOf } from '../store/copy/reading.js'
import { tableInUse } from '../store/copy/unused.js'
import type { StoreMetadata } from '../store/metadata.js'
import { type DatabaseSettings, placeOf } from '../store/open-store.js'
import type { Reader } from '../store/store.js'
import { ArchiveReader } from './archive-reader.js'
import { rowsRecord, tableRecord } from './format.js'

/**
 * Refuses to overwrite a backup that has actors when the store has none, which suggests a wrong folder. The actor that
 * the first start creates does not count until it is used.
 */
export async function protectEarlierBackup(
  path: string,
  reader: Reader,
  { version }: StoreMetadata,
  settings: DatabaseSettings,
): Promise<void> {
  if (!(await stat(path).catch(() => undefined))?.size) return
  const tables = await layoutOf(version)
  const keys = new Set<unknown>()
  for (const table of tables.filter(({ name }) => name === 'actors')) {
    for await (const row of rowsOf(reader, table)) if (isAccount(row)) keys.add(row.public_key)
  }
  if (keys.size > 0 && (await tableInUse(reader, tables))) return
  const reason = await keysOfAccounts(path).then(
    (earlier) => earlier.some((key) => !keys.has(key)) && 'has actors',
    (error: unknown) => (error instanceof Refusal ? 'cannot be read, and may have actors' : Promise.reject(error)),
  )
  if (!reason) return
  throw new Refusal(
    'conflict',
    `${path} ${reason}, but the store in ${placeOf(settings)} has none in use: name the server's configuration with -c, or name another file`,
  )
}

async function keysOfAccounts(path: string): Promise<unknown[]> {
  const archive = await ArchiveReader.open(path)
  try {
    const keys: unknown[] = []
    let table: { name: string; columns: string[] } | undefined
    for await (const record of archive.records()) {
      if (record.kind === 'table') table = archive.parse(await archive.content(record), tableRecord)
      if (record.kind !== 'rows' || table?.name !== 'actors') continue
      for (const values of archive.parse(await archive.content(record), rowsRecord)) {
        const row = Object.fromEntries(table.columns.map((column, index) => [column, values[index]]))
        if (isAccount(row)) keys.push(row.public_key)
      }
    }
    return keys
  } finally {
    await archive.close()
  }
}
