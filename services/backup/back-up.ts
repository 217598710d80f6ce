import { Refusal } from '../refusal.js'
import { layoutOf, type Row } from '../store/copy/layout.js'
import { bytesOnDisk, lastSeq, rowsOf } from '../store/copy/reading.js'
import { readMetadata, type StoreMetadata } from '../store/metadata.js'
import { checkMetadata } from '../store/migrate.js'
import { connect, noStore } from '../store/open-store.js'
import type { Reader, Store } from '../store/store.js'
import { type AddRecord, writeArchive } from './archive-writer.js'
import { protectEarlierBackup } from './earlier-backup.js'
import { encodeRows } from './format.js'
import { MediaCopy } from './media-copy.js'
import type { BackupParts, Copied } from './parts.js'

const SNAPSHOTS = 100

export interface Backup extends Copied {
  /** The uploads whose bytes were missing or damaged already, as `ACTOR/NAME`. */
  flawed: string[]
}

/** Writes the data as it is at one moment, with the media that it refers to. It changes nothing, and blocks no writer. */
export async function backUp(path: string, parts: BackupParts): Promise<Backup> {
  const { config } = parts
  const store = await connect(config, { mustExist: true })
  try {
    const metadata = await metadataOf(store, parts)
    return await writeArchive(path, async (add) => {
      await protectEarlierBackup(path, store, metadata, config)
      return copyAll(store, add, parts)
    })
  } finally {
    await store.close()
  }
}

/**
 * The media comes first, so that the snapshot is short and has little to add. If a server removes a file of the
 * snapshot before that is copied, a later snapshot is taken.
 */
async function copyAll(store: Store, add: AddRecord, parts: BackupParts): Promise<Backup> {
  const media = new MediaCopy(parts, store, add)
  await media.catchUp(store)
  for (let attempt = 0; attempt < SNAPSHOTS; attempt++) {
    const copied = await store.snapshot(async (reader) => {
      const files = await media.catchUp(reader)
      return files === undefined ? undefined : { files, rows: await copyTables(reader, add, parts) }
    })
    if (copied) return { ...copied, flawed: [...media.flawed] }
  }
  throw new Refusal('unavailable', 'Uploads are replaced faster than they can be copied: try again at a quieter time')
}

async function copyTables(reader: Reader, add: AddRecord, parts: BackupParts): Promise<number> {
  const { version, rootIri } = await metadataOf(reader, parts)
  await add('data', JSON.stringify({ version, root_iri: rootIri, made_at: new Date().toISOString() }))
  const tables = await layoutOf(version)
  const watch = parts.startStage('database', await bytesOnDisk(reader, tables))
  let count = 0
  async function* counted(rows: AsyncIterable<Row>): AsyncGenerator<Row> {
    for await (const row of rows) {
      count++
      yield row
    }
  }
  for (const table of tables) {
    const columns = table.columns.map(({ name }) => name)
    const last_seq = table.isSequenced ? await lastSeq(reader, table) : 0
    await add('table', JSON.stringify({ name: table.name, columns, last_seq }))
    for await (const rows of watch(encodeRows(table, counted(rowsOf(reader, table))))) await add('rows', rows)
  }
  return count
}

async function metadataOf(reader: Reader, parts: BackupParts): Promise<StoreMetadata> {
  const metadata = await readMetadata(reader)
  if (!metadata) throw noStore(parts.config)
  checkMetadata(metadata, parts.config.root_iri)
  return metadata
}
