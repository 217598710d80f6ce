import type { ColumnDefinitionBuilder as Column } from 'kysely'
import type { Transaction } from '../../store.js'

const required = (column: Column): Column => column.notNull()

export async function createPeerTables(transaction: Transaction): Promise<void> {
  const { schema } = transaction.sql
  await schema
    .createTable('publication_inboxes')
    .addColumn('actor', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('iri', 'text', required)
    .addColumn('inbox', 'text', required)
    .addColumn('version', 'text', required)
    .addPrimaryKeyConstraint('publication_inboxes_key', ['actor', 'iri', 'inbox'])
    .execute()
  await schema
    .createTable('rechecks')
    .addColumn('post', 'text', required)
    .addColumn('type', 'text', required)
    .addColumn('activity_id', 'text', required)
    .addColumn('actor', 'text', required)
    .addColumn('forwarder', 'text', required)
    .addColumn('recipient', 'text')
    .addColumn('due_at', 'bigint', required)
    .addColumn('last_due_at', 'bigint', required)
    .addPrimaryKeyConstraint('rechecks_key', ['post', 'type'])
    .execute()
  await recordEarlierDeliveries(transaction)
}

/** Version 1 sent an event to those who followed when it was published, and kept no record of that. */
async function recordEarlierDeliveries({ sql }: Transaction): Promise<void> {
  const upcoming = await sql
    .selectFrom('publications')
    .innerJoin('documents', 'documents.iri', 'publications.iri')
    .select(['actor', 'name', 'publications.iri', 'version', 'owner', 'document'])
    .where('starts_at', '>', Date.now())
    .execute()
  for (const { actor, name, iri, version, owner, document } of upcoming) {
    const inboxes = sql
      .selectFrom('follows')
      .innerJoin('remote_actors', 'remote_actors.iri', 'follows.follower')
      .select(({ val, cast, fn }) => [
        ...Object.entries({ actor, name, iri, version }).map(([key, text]) => cast(val(text), 'text').as(key)),
        fn.coalesce('shared_inbox', 'inbox').as('inbox'),
      ])
      .distinct()
      .where('followed', '=', owner)
      .where('accepted', '=', 1)
      .where('created_at', '<=', Date.parse(JSON.parse(document).published) || 0)
    await sql
      .insertInto('publication_inboxes')
      .columns(['actor', 'name', 'iri', 'version', 'inbox'])
      .expression(inboxes)
      .execute()
  }
}
