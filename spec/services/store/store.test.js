import t from 'tap'
import { openStore } from '#services/store/open-store'
import { databaseSettings, testStore } from '../../support/store.js'

const put = ({ sql }, name, value = '') => sql.insertInto('facts').values({ name, value }).execute()
const get = async ({ sql }, name) =>
  (await sql.selectFrom('facts').select('value').where('name', '=', name).executeTakeFirst())?.value

t.test('of concurrent writes, one that fails is rolled back alone', async (t) => {
  const store = await testStore(t)
  const effects = []
  const results = await Promise.allSettled(
    ['a', 'b', 'c'].map((name) =>
      store.write(async (transaction) => {
        await put(transaction, name, name)
        transaction.afterCommit(() => effects.push(name))
        if (name === 'b') throw new Error('no')
      }),
    ),
  )
  t.same(
    results.map(({ status }) => status),
    ['fulfilled', 'rejected', 'fulfilled'],
  )
  t.same([await get(store, 'a'), await get(store, 'b'), await get(store, 'c')], ['a', undefined, 'c'])
  t.same(effects.sort(), ['a', 'c'])
})

t.test('a change is seen outside its transaction only after the commit', async (t) => {
  const store = await testStore(t)
  await store.write(async (transaction) => {
    await put(transaction, 'a', '1')
    t.equal(await get(transaction, 'a'), '1')
    t.equal(await get(store, 'a'), undefined)
  })
  t.equal(await get(store, 'a'), '1')
})

t.test('data made under another root is refused', async (t) => {
  const settings = await databaseSettings()
  await (await openStore({ ...settings, root_iri: 'https://a.example/' })).close()
  await t.rejects(openStore({ ...settings, root_iri: 'https://b.example/' }), /made under https:\/\/a.example\//)
})

t.test('data from a newer release is refused', async (t) => {
  const settings = { ...(await databaseSettings()), root_iri: 'https://a.example/' }
  const store = await openStore(settings)
  await store.write(({ sql }) => sql.updateTable('facts').set({ value: '99' }).where('name', '=', 'version').execute())
  await store.close()
  await t.rejects(openStore(settings), /format 99.*upgrade Turnout/)
})
