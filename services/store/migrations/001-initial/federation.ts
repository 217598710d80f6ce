import type { ColumnDefinitionBuilder } from 'kysely'
import type { Transaction } from '../../store.js'
import { sequencedTable } from '../columns.js'

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull()

export async function createFederationTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  const statements = [
    schema
      .createTable('actors')
      .addColumn('handle', 'text', (column) => column.notNull().primaryKey())
      .addColumn('name', 'text', required)
      .addColumn('profile', 'text', required)
      .addColumn('inbox_policy', 'text', required)
      .addColumn('key_id', 'text', required)
      .addColumn('public_key', 'text', required)
      .addColumn('private_key', 'text', required)
      .addColumn('created_at', 'bigint', required)
      .addColumn('deleted_at', 'bigint'),
    schema
      .createTable('tokens')
      .addColumn('actor', 'text', required)
      .addColumn('name', 'text', required)
      .addColumn('hash', 'text', (column) => column.notNull().unique())
      .addColumn('created_at', 'bigint', required)
      .addPrimaryKeyConstraint('tokens_key', ['actor', 'name']),
    schema
      .createTable('documents')
      .addColumn('iri', 'text', (column) => column.notNull().primaryKey())
      .addColumn('owner', 'text', required)
      .addColumn('type', 'text', required)
      .addColumn('object', 'text')
      .addColumn('readers', 'text', required)
      .addColumn('document', 'text', required)
      .addColumn('deleted_at', 'bigint'),
    schema.createIndex('documents_by_owner').on('documents').columns(['owner', 'object']),
    sequencedTable(transaction, 'collection_items')
      .addColumn('collection', 'text', required)
      .addColumn('scope', 'text', required)
      .addColumn('item', 'text', required)
      .addUniqueConstraint('collection_items_once', ['item', 'collection', 'scope']),
    schema.createIndex('collection_items_in_order').on('collection_items').columns(['collection', 'scope', 'seq']),
    schema
      .createTable('collection_sizes')
      .addColumn('collection', 'text', required)
      .addColumn('scope', 'text', required)
      .addColumn('size', 'bigint', required)
      .addPrimaryKeyConstraint('collection_sizes_key', ['collection', 'scope']),
    schema
      .createTable('follows')
      .addColumn('follower', 'text', required)
      .addColumn('followed', 'text', required)
      .addColumn('activity', 'text', required)
      .addColumn('accepted', 'integer', required)
      .addColumn('created_at', 'bigint', required)
      .addPrimaryKeyConstraint('follows_key', ['follower', 'followed']),
    schema.createIndex('follows_by_followed').on('follows').columns(['followed', 'accepted']),
    schema
      .createTable('blocks')
      .addColumn('actor', 'text', required)
      .addColumn('target', 'text', required)
      .addPrimaryKeyConstraint('blocks_key', ['actor', 'target']),
    schema
      .createTable('idempotency_keys')
      .addColumn('actor', 'text', required)
      .addColumn('key', 'text', required)
      .addColumn('activity', 'text', required)
      .addColumn('created_at', 'bigint', required)
      .addPrimaryKeyConstraint('idempotency_keys_key', ['actor', 'key']),
    schema.createIndex('idempotency_keys_by_age').on('idempotency_keys').column('created_at'),
    sequencedTable(transaction, 'stranger_activities')
      .addColumn('host', 'text', required)
      .addColumn('activity', 'text', required)
      .addColumn('object', 'text')
      .addColumn('bytes', 'bigint', required),
    schema.createIndex('stranger_activities_by_host').on('stranger_activities').columns(['host', 'seq']),
    schema
      .createTable('stranger_hosts')
      .addColumn('host', 'text', (column) => column.notNull().primaryKey())
      .addColumn('bytes', 'bigint', required)
      .addColumn('spared', 'bigint', required),
  ]
  for (const statement of statements) await statement.execute()
}
