import { type AsObject, idOf } from '../../federation/vocabulary/document.js'
import { precompiled } from '../precompiled.js'
import type { Reader, Transaction } from '../store.js'
import type { FederationTables } from './tables.js'

type DocumentRow = FederationTables['documents']

/** An activity or an object, with what we know of it beyond what it says. */
export interface StoredDocument {
  iri: string
  /** The one actor who may update, delete or undo it. */
  owner: string
  type: string
  /** What an activity is about. */
  object?: string
  /** Who may read it besides its owner: see `readersOf`. */
  readers: string[]
  /** A deleted object is a Tombstone. An undone activity stays as it was, for the inboxes that list it. */
  document: AsObject
  deletedAt?: number
}

const insertRow = precompiled((sql, row: DocumentRow) =>
  sql
    .insertInto('documents')
    .values(row)
    .onConflict((conflict) => conflict.doNothing()),
)

/** Gives false, and changes nothing, where the IRI is taken. */
export async function insertDocument(transaction: Transaction, stored: StoredDocument): Promise<boolean> {
  return (await insertRow(transaction, toRow(stored))).numAffectedRows === 1n
}

export async function updateDocument({ sql }: Transaction, stored: StoredDocument): Promise<void> {
  const { iri, ...row } = toRow(stored)
  await sql.updateTable('documents').set(row).where('iri', '=', iri).execute()
}

const byIri = precompiled((sql, [iri]: [string]) => sql.selectFrom('documents').selectAll().where('iri', '=', iri))

export async function selectDocument(reader: Reader, iri: string): Promise<StoredDocument | undefined> {
  const [row] = (await byIri(reader, [iri])).rows
  return row && fromRow(row)
}

export async function selectDocuments({ sql }: Reader, iris: string[]): Promise<Map<string, StoredDocument>> {
  const rows = iris.length === 0 ? [] : await sql.selectFrom('documents').selectAll().where('iri', 'in', iris).execute()
  return new Map(rows.map((row) => [row.iri, fromRow(row)]))
}

/** An actor's activities of one type about one thing that are not undone. Ours come newest first. */
export async function selectActivities(
  { sql }: Reader,
  { owner, type, object }: Pick<StoredDocument, 'owner' | 'type' | 'object'>,
  most = Number.MAX_SAFE_INTEGER,
): Promise<StoredDocument[]> {
  if (object === undefined) return []
  const rows = await sql
    .selectFrom('documents')
    .selectAll()
    .where('owner', '=', owner)
    .where('object', '=', object)
    .where('type', '=', type)
    .where('deleted_at', 'is', null)
    .orderBy('iri', 'desc')
    .limit(most)
    .execute()
  return rows.map(fromRow)
}

/** Up to `most` of the replies to these posts, without deleted ones. */
export async function selectReplies({ sql }: Reader, parents: string[], most: number): Promise<StoredDocument[]> {
  const replies = sql.selectFrom('documents').selectAll().where('in_reply_to', 'in', parents)
  return (await replies.where('deleted_at', 'is', null).limit(most).execute()).map(fromRow)
}

/** An actor's documents whose JSON holds this text. `_` and `%` in it are wildcards. */
export async function selectDocumentsHolding({ sql }: Reader, owner: string, text: string): Promise<StoredDocument[]> {
  const owned = sql.selectFrom('documents').selectAll().where('owner', '=', owner).where('deleted_at', 'is', null)
  return (await owned.where('document', 'like', `%${text}%`).orderBy('iri').execute()).map(fromRow)
}

export async function ownsDocuments({ sql }: Reader, owner: string): Promise<boolean> {
  const row = await sql.selectFrom('documents').select('iri').where('owner', '=', owner).limit(1).executeTakeFirst()
  return row !== undefined
}

export async function selectOwners({ sql }: Reader): Promise<string[]> {
  return (await sql.selectFrom('documents').select('owner').distinct().execute()).map(({ owner }) => owner)
}

export async function deleteDocuments({ sql }: Transaction, iris: string[]): Promise<void> {
  if (iris.length > 0) await sql.deleteFrom('documents').where('iri', 'in', iris).execute()
}

export async function deleteDocumentsOwnedBy({ sql }: Transaction, owner: string, except: string): Promise<void> {
  await sql.deleteFrom('documents').where('owner', '=', owner).where('iri', '!=', except).execute()
}

function toRow({ iri, owner, type, object, readers, document, deletedAt }: StoredDocument): DocumentRow {
  return {
    iri,
    owner,
    type,
    object: object ?? null,
    readers: JSON.stringify(readers),
    document: JSON.stringify(document),
    deleted_at: deletedAt ?? null,
    in_reply_to: idOf(document.inReplyTo) ?? null,
  }
}

function fromRow({ iri, owner, type, object, readers, document, deleted_at }: DocumentRow): StoredDocument {
  return {
    iri,
    owner,
    type,
    object: object ?? undefined,
    readers: JSON.parse(readers),
    document: JSON.parse(document),
    deletedAt: deleted_at ?? undefined,
  }
}
