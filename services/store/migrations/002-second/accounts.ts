import type { ColumnDefinitionBuilder } from 'kysely'
import { idOf } from '../../../federation/vocabulary/document.js'
import type { Transaction } from '../../store.js'

const BATCH_SIZE = 200

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()

export async function createAccountsTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  const statements = [
    schema
      .createTable('hidden_replies')
      .addColumn('actor', 'text', required)
      .addColumn('reply', 'text', required)
      .addPrimaryKeyConstraint('hidden_replies_key', ['actor', 'reply']),
    schema
      .createTable('mention_cursors')
      .addColumn('actor', 'text', (column) => column.notNull().primaryKey())
      .addColumn('position', 'bigint', required),
    schema
      .createTable('program_data')
      .addColumn('name', 'text', required)
      .addColumn('key', 'text', required)
      .addColumn('version', 'text', required)
      .addColumn('value', 'text', required)
      .addPrimaryKeyConstraint('program_data_key', ['name', 'key']),
    schema
      .createTable('calendar_overrides')
      .addColumn('actor', 'text', required)
      .addColumn('name', 'text', required)
      .addColumn('overrides', 'text', required)
      .addPrimaryKeyConstraint('calendar_overrides_key', ['actor', 'name']),
    schema.alterTable('documents').addColumn('in_reply_to', 'text'),
    schema
      .createIndex('documents_by_parent')
      .on('documents')
      .column('in_reply_to')
      .where('in_reply_to', 'is not', null),
  ]
  for (const statement of statements) await statement.execute()
  await fillParents(transaction)
}

async function fillParents({ sql }: Transaction): Promise<void> {
  for (let last: string | undefined = ''; last !== undefined; ) {
    const rows: { iri: string; document: string }[] = await sql
      .selectFrom('documents')
      .select(['iri', 'document'])
      .where('iri', '>', last)
      .where('document', 'like', '%"inReplyTo"%')
      .orderBy('iri')
      .limit(BATCH_SIZE)
      .execute()
    for (const { iri, document } of rows) {
      const parent = idOf(JSON.parse(document).inReplyTo)
      if (parent) await sql.updateTable('documents').set({ in_reply_to: parent }).where('iri', '=', iri).execute()
    }
    last = rows.at(-1)?.iri
  }
}
