import type { Selectable } from 'kysely'
import type { Cursor } from '../federation/collections.js'
import type { Reader, Transaction } from '../store.js'
import { markBlobsForDeletion } from './loose-blobs.js'
import type { MediaTables } from './tables.js'

export type Upload = Omit<Selectable<MediaTables['uploads']>, 'seq'>
export type UploadBlobs = Pick<Upload, 'hash' | 'blob' | 'preview_blob'>

/** Actors share the blobs of identical files, so one lock serialises all changes to uploads. */
export function lockUploads(transaction: Transaction): Promise<void> {
  return transaction.lock('uploads')
}

export function findUpload({ sql }: Reader, actor: string, name: string): Promise<Upload | undefined> {
  return sql.selectFrom('uploads').selectAll().where('actor', '=', actor).where('name', '=', name).executeTakeFirst()
}

/** Reads up to `limit` of an actor's uploads, from the cursor outwards. */
export async function selectUploads(
  { sql }: Reader,
  actor: string,
  { before, after }: Cursor,
  limit: number,
): Promise<{ seq: number; item: Upload }[]> {
  const all = sql.selectFrom('uploads').selectAll().where('actor', '=', actor).limit(limit)
  const range =
    after === undefined
      ? all.where('seq', '<', before ?? Number.MAX_SAFE_INTEGER).orderBy('seq', 'desc')
      : all.where('seq', '>', after).orderBy('seq')
  return (await range.execute()).map(({ seq, ...item }) => ({ seq, item }))
}

export async function countUploads({ sql }: Reader, actor: string): Promise<number> {
  const { count } = await sql
    .selectFrom('uploads')
    .select(({ fn }) => fn.countAll().as('count'))
    .where('actor', '=', actor)
    .executeTakeFirstOrThrow()
  return Number(count)
}

export async function hasUploads({ sql }: Reader): Promise<boolean> {
  return (await sql.selectFrom('uploads').select('seq').limit(1).executeTakeFirst()) !== undefined
}

/** The size of all of an actor's uploads, but for the one that is about to be replaced. */
export async function bytesUsed({ sql }: Reader, actor: string, except: string): Promise<number> {
  const { total } = await sql
    .selectFrom('uploads')
    .select(({ fn }) => fn.sum('size').as('total'))
    .where('actor', '=', actor)
    .where('name', '!=', except)
    .executeTakeFirstOrThrow()
  return Number(total)
}

export function blobsOf({ blob, preview_blob }: UploadBlobs): string[] {
  return preview_blob ? [blob, preview_blob] : [blob]
}

/**
 * Saves an upload, replacing any with its name. Uploads with identical content are pointed at its new blobs, so only
 * one copy is kept, and uploading a file again repairs a lost one.
 */
export async function saveUpload(transaction: Transaction, upload: Upload): Promise<void> {
  const { sql } = transaction
  const { hash, blob } = upload
  await deleteUploads(transaction, upload.actor, upload.name)
  const duplicate = await sql.selectFrom('uploads').selectAll().where('hash', '=', hash).limit(1).executeTakeFirst()
  // A preview that cannot be made again, for lack of memory, may be in posts already.
  const { preview_blob, preview_size, width, height, blurhash } = duplicate && !upload.preview_blob ? duplicate : upload
  const shared = { blob, preview_blob, preview_size, width, height, blurhash }
  if (duplicate) {
    await sql.updateTable('uploads').set(shared).where('hash', '=', hash).execute()
    await markBlobsForDeletion(
      transaction,
      blobsOf(duplicate).filter((key) => key !== preview_blob),
    )
  }
  await sql
    .insertInto('uploads')
    .values({ ...upload, ...shared })
    .execute()
}

/** Deletes one of an actor's uploads, or without a name all of them. */
export async function deleteUploads(transaction: Transaction, actor: string, name?: string): Promise<void> {
  await lockUploads(transaction)
  const owned = transaction.sql.deleteFrom('uploads').where('actor', '=', actor)
  const chosen = name === undefined ? owned : owned.where('name', '=', name)
  for (const deleted of await chosen.returning(['hash', 'blob', 'preview_blob']).execute()) {
    await releaseBlobs(transaction, deleted)
  }
}

/** Marks these blobs for deletion, unless an upload refers to them. */
export async function releaseBlobs(transaction: Transaction, blobs: UploadBlobs): Promise<void> {
  await lockUploads(transaction)
  const user = await transaction.sql
    .selectFrom('uploads')
    .select('seq')
    .where('hash', '=', blobs.hash)
    .where('blob', '=', blobs.blob)
    .limit(1)
    .executeTakeFirst()
  if (!user) await markBlobsForDeletion(transaction, blobsOf(blobs))
}
