// Databases: sqlite, postgres
import { selectReplies } from '#services/store/federation/documents'
import { migrate, migrateWithin } from '#services/store/migrate'
import { connect } from '#services/store/open-store'
import { databaseSettings } from '../../support/store.js'
import t from '../../support/tap.js'

const ROOT = 'https://turnout.example/'

t.test('the replies in version 1 data join their threads', async (t) => {
  const store = await connect({ ...(await databaseSettings()), root_iri: ROOT })
  t.teardown(() => store.close())
  const parent = `${ROOT}parent`
  const spellings = [parent, [parent], { id: parent }, null, `${ROOT}other`]
  const rows = Array.from({ length: 500 }, (_, index) => ({
    iri: `${ROOT}${index}`,
    owner: ROOT,
    type: 'Note',
    readers: '[]',
    document: JSON.stringify({ content: '\0', inReplyTo: spellings[index % 5] }),
  }))
  await store.write(async (transaction) => {
    await migrateWithin(transaction, ROOT, 1)
    await transaction.sql.insertInto('documents').values(rows).execute()
  })
  await migrate(store, ROOT)
  t.strictSame(
    (await selectReplies(store, [parent], 1000)).map(({ iri }) => iri).sort(),
    rows
      .filter((_, index) => index % 5 < 3)
      .map(({ iri }) => iri)
      .sort(),
  )
})
