import { type ColumnDefinitionBuilder as Column, sql } from 'kysely'
import type { Transaction } from '../../store.js'
import { sequencedTable } from '../columns.js'

const required = (column: Column): Column => column.notNull()
const zero = (column: Column): Column => column.notNull().defaultTo(0)

export async function createTransportTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  const statements = [
    schema
      .createTable('remote_actors')
      .addColumn('iri', 'text', (column) => column.primaryKey())
      .addColumn('inbox', 'text', required)
      .addColumn('shared_inbox', 'text')
      .addColumn('followers', 'text')
      .addColumn('handle', 'text')
      .addColumn('kept', 'integer', zero)
      .addColumn('fetched_at', 'bigint', required)
      .addColumn('document', 'text', required),
    schema.createIndex('remote_actors_by_age').on('remote_actors').columns(['kept', 'fetched_at']),
    schema.createIndex('remote_actors_by_inbox').on('remote_actors').column('inbox'),
    schema.createIndex('remote_actors_by_shared_inbox').on('remote_actors').column('shared_inbox'),
    schema
      .createTable('remote_keys')
      .addColumn('iri', 'text', (column) => column.primaryKey())
      .addColumn('owner', 'text', (column) => column.notNull().references('remote_actors.iri').onDelete('cascade'))
      .addColumn('pem', 'text', required)
      .addColumn('fetched_at', 'bigint', required),
    schema.createIndex('remote_keys_by_owner').on('remote_keys').column('owner'),
    sequencedTable(transaction, 'delivery_messages')
      .addColumn('sender', 'text', required)
      .addColumn('activity', 'text', required)
      .addColumn('about', 'text', required)
      .addColumn('body', 'text', required),
    sequencedTable(transaction, 'deliveries')
      .addColumn('message', 'bigint', (column) => column.notNull().references('delivery_messages.seq'))
      .addColumn('address', 'text', required)
      .addColumn('kind', 'text', required)
      .addColumn('host', 'text', required)
      .addColumn('state', 'text', (column) => column.notNull().defaultTo('new'))
      .addColumn('due_at', 'bigint', zero)
      .addColumn('leased_by', 'text')
      .addColumn('attempts', 'integer', zero)
      .addColumn('strikes', 'integer', zero)
      .addColumn('not_before', 'bigint', zero)
      .addColumn('expires_at', 'bigint', required)
      .addColumn('error', 'text'),
    schema.createIndex('deliveries_by_time').on('deliveries').columns(['state', 'due_at', 'seq']),
    schema
      .createIndex('deliveries_in_line')
      .on('deliveries')
      .columns(['address', 'seq'])
      .where(sql<boolean>`state not in ('done', 'failed')`),
    schema.createIndex('deliveries_by_message').on('deliveries').columns(['message', 'kind', 'address']),
  ]
  for (const statement of statements) await statement.execute()
}
