import { isDeepStrictEqual } from 'node:util'
import { RETRY_PERIOD } from '../federation/delivery/retries.js'
import { Refusal, refusalIn } from '../refusal.js'
import { failWaitingDeliveries, insertRows, recreateTables, setLastSeq } from '../store/copy/filling.js'
import type { Table } from '../store/copy/layout.js'
import { blobsInUse, lastActivity } from '../store/copy/reading.js'
import { readMetadata, type StoreMetadata } from '../store/metadata.js'
import { checkMetadata, migrateWithin } from '../store/migrate.js'
import { connect } from '../store/open-store.js'
import type { Transaction } from '../store/store.js'
import { ArchiveReader, type ArchiveRecord } from './archive-reader.js'
import { blobKey, dataRecord, decodeRows, rowsRecord, tableRecord } from './format.js'
import type { BackupParts, Copied } from './parts.js'

const HELD_REASON = 'Restored from a backup: it may have been sent or deleted since. `turnout queue --retry` sends it'

export interface Restored extends Copied {
  /** Whether there was no store before. */
  isNew: boolean
  /** When the backup was made, if it says so. */
  madeAt: number | undefined
  /** For a backup that does not say: the latest time in its data. */
  lastActivity: number | undefined
  /** How many deliveries were waiting, and now wait for `queue --retry`. */
  held: number
}

/** A `file` or a `table` record, and the records of its content. */
interface Section {
  head: ArchiveRecord
  body: ArchiveRecord[]
}

/**
 * Fills an empty store from a backup, in one transaction, once the whole file has been checked. The rows go into the
 * tables of the release that wrote them, which are then migrated as any data is.
 */
export async function restore(path: string, parts: BackupParts): Promise<Restored> {
  const archive = await ArchiveReader.open(path)
  try {
    const sections = await sectionsOf(archive)
    await archive.verify(parts.startStage('checking', archive.size))
    const ofKind = (kind: string): Section[] => sections.filter(({ head }) => head.kind === kind)
    const { madeAt, ...metadata } = await metadataIn(archive, ofKind('data'))
    checkMetadata(metadata, parts.config.root_iri, path)
    const files = await byKey(archive, ofKind('file'))
    if (files.size > 0 && !parts.media) throw new Refusal('invalid', `${path} holds uploads: set media_path for them`)

    const store = await connect(parts.config)
    const fill = async (transaction: Transaction): Promise<Restored> => {
      const isNew = !(await readMetadata(transaction))
      const tables = await recreateTables(store, transaction, metadata)
      const rows = await fillTables(transaction, tables, archive, ofKind('table'), parts)
      await migrateWithin(transaction, metadata.rootIri)
      const held = await failWaitingDeliveries(transaction, HELD_REASON, Date.now() + RETRY_PERIOD)
      const latest = madeAt === undefined ? await lastActivity(transaction, Date.now()) : undefined
      const inUse = await blobsInUse(transaction)
      const wanted = [...files].filter(([key]) => inUse.has(key))
      await putFiles(archive, wanted, parts)
      return { rows, files: wanted.length, isNew, madeAt, lastActivity: latest, held }
    }
    return await store.write(fill, { mayTakeLong: true }).finally(() => store.close())
  } finally {
    await archive.close()
  }
}

async function sectionsOf(archive: ArchiveReader): Promise<Section[]> {
  const sections: Section[] = []
  for await (const record of archive.records()) {
    if (record.kind === 'bytes' || record.kind === 'rows') sections.at(-1)?.body.push(record)
    else sections.push({ head: record, body: [] })
  }
  return sections
}

async function metadataIn(
  archive: ArchiveReader,
  [data]: Section[],
): Promise<StoreMetadata & Pick<Restored, 'madeAt'>> {
  if (!data) throw archive.damaged('it has no data record')
  const { version, root_iri, made_at } = archive.parse(await archive.content(data.head), dataRecord)
  return { version, rootIri: root_iri, madeAt: made_at === undefined ? undefined : Date.parse(made_at) }
}

async function byKey(archive: ArchiveReader, files: Section[]): Promise<Map<string, Section>> {
  const sections = new Map<string, Section>()
  for (const file of files) {
    const key = blobKey.safeParse(String(await archive.content(file.head))).data
    if (!key) throw archive.damaged('a file has a name that Turnout never gives')
    sections.set(key, file)
  }
  return sections
}

async function fillTables(
  transaction: Transaction,
  tables: Table[],
  archive: ArchiveReader,
  sections: Section[],
  { startStage }: BackupParts,
): Promise<number> {
  const watch = startStage('database', lengthOf(sections))
  if (sections.length !== tables.length) throw archive.damaged('its tables are not those of its version')
  let count = 0
  for (const { head, body } of sections) {
    const { name, columns, last_seq } = archive.parse(await archive.content(head), tableRecord)
    const table = tables.find((table) => table.name === name)
    const expected = table?.columns.map(({ name }) => name)
    if (!table || !isDeepStrictEqual(columns, expected)) throw archive.damaged(`${name} is not a table of its version`)
    for await (const content of watch(contentsOf(archive, body))) {
      const rows = decodeRows(table, archive.parse(content, rowsRecord))
      await insertRows(transaction, table, rows).catch((error: unknown) => {
        throw refusalIn(`Cannot restore ${name}`, error)
      })
      count += rows.length
    }
    if (last_seq > 0) await setLastSeq(transaction, table, last_seq)
  }
  return count
}

/** After a failure the files stay, for a second try to replace: the folder may be the one that the old server uses. */
async function putFiles(archive: ArchiveReader, files: [string, Section][], parts: BackupParts): Promise<void> {
  const { media, startStage } = parts
  const watch = startStage('media', lengthOf(files.map(([, section]) => section)))
  for (const [key, { body }] of files) {
    await media?.spool.use(async (write) => media.blobs.put(key, await write(watch(contentsOf(archive, body)))))
  }
}

async function* contentsOf(archive: ArchiveReader, records: ArchiveRecord[]): AsyncGenerator<Uint8Array> {
  for (const record of records) yield archive.content(record)
}

function lengthOf(sections: Section[]): number {
  return sections.flatMap(({ body }) => body).reduce((sum, { length }) => sum + length, 0)
}
