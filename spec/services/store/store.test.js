// Databases: sqlite, postgres
import { readMetadata } from '#services/store/metadata'
import { openStore } from '#services/store/open-store'
import { databaseSettings, testStore } from '../../support/store.js'
import t from '../../support/tap.js'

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
  t.strictSame(
    results.map(({ status }) => status),
    ['fulfilled', 'rejected', 'fulfilled'],
  )
  t.strictSame([await get(store, 'a'), await get(store, 'b'), await get(store, 'c')], ['a', undefined, 'c'])
  t.strictSame(effects.sort(), ['a', 'c'])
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

t.test('a failed query fails its write, though the error was caught', async (t) => {
  const store = await testStore(t)
  const write = store.write(async (transaction) => {
    await put(transaction, 'before')
    await put(transaction, 'version').catch(() => {})
    await put(transaction, 'after').catch(() => {})
  })
  await t.rejects(write, /unique/i)
  t.strictSame([await get(store, 'before'), await get(store, 'after')], [undefined, undefined])
})

t.test('values come back as they went in, and text sorts by its bytes', async (t) => {
  const store = await testStore(t)
  const names = [
    '',
    '\0',
    '\0\0',
    '\0\x01',
    '\x01',
    '\x01\0',
    '\x01\x01',
    '\x01\x02',
    '\x02',
    "'; --",
    'B',
    'Z',
    '\\x00',
  ]
  names.push('_', 'a', 'a\0b', 'a b', 'a-c', 'ab', 'é', '\uffff', '🎪')
  const copy = { source: 's', hash: 'h', size: 2 ** 53 - 1, stored_at: -1, format: 'file', url: '', etag: null }
  const body = Buffer.from([0, 1, 255])
  await store.write(async ({ sql }) => {
    const rows = names.toReversed().map((target) => ({ actor: 'a', target }))
    await sql.insertInto('blocks').values(rows).execute()
    await sql
      .insertInto('source_copies')
      .values({ ...copy, body })
      .execute()
  })
  const targets = async (query) => (await query.execute()).map(({ target }) => target)
  const blocks = store.sql.selectFrom('blocks').select('target').orderBy('target')
  t.strictSame(await targets(blocks), names)
  t.strictSame(await targets(blocks.where('target', '=', 'a\0b')), ['a\0b'])
  t.strictSame(await targets(blocks.where('target', 'in', [])), [])
  t.strictSame(await targets(blocks.where('target', 'not in', [])), names)
  const copies = store.sql.selectFrom('source_copies')
  t.hasStrict(await copies.selectAll().executeTakeFirst(), { ...copy, body })
  const totals = copies.select(({ fn }) => [fn.countAll().as('count'), fn.sum('size').as('sum')])
  t.strictSame(await totals.execute(), [{ count: 1, sum: copy.size }])
})

t.test('stores that open one database at once migrate it once, and lose no update under a lock', async (t) => {
  const settings = { ...(await databaseSettings()), root_iri: 'https://a.example/' }
  const stores = await Promise.all([1, 2, 3].map(() => openStore(settings)))
  t.teardown(() => Promise.all(stores.map((store) => store.close())))
  t.has(await readMetadata(stores[0]), { rootIri: 'https://a.example/' })
  await stores[0].write((transaction) => put(transaction, 'count', '0'))
  const increment = (store, isLockFirst) =>
    store.write(async (transaction) => {
      if (!isLockFirst) await get(transaction, 'count')
      await transaction.lock('count')
      const value = String(Number(await get(transaction, 'count')) + 1)
      await transaction.sql.updateTable('facts').set({ value }).where('name', '=', 'count').execute()
    })
  await Promise.all(Array.from({ length: 60 }, (_, index) => increment(stores[index % 3], index % 2)))
  t.equal(await get(stores[1], 'count'), '60')
})

t.test('a snapshot sees nothing of later writes, and does not hold them up', async (t) => {
  const store = await testStore(t)
  await store.snapshot(async (reader) => {
    await store.write((transaction) => put(transaction, 'a', '1'))
    t.strictSame([await get(reader, 'a'), await get(store, 'a')], [undefined, '1'])
  })
})

t.test('data made under another root is refused', async (t) => {
  const settings = await databaseSettings()
  const store = await openStore({ ...settings, root_iri: 'https://a.example/' })
  await store.write(({ sql }) => sql.insertInto('blocks').values({ actor: 'ann', target: 'b.example' }).execute())
  await store.close()
  await t.rejects(openStore({ ...settings, root_iri: 'https://b.example/' }), /made under https:\/\/a.example\//)
})

t.test('data from a newer release is refused', async (t) => {
  const settings = { ...(await databaseSettings()), root_iri: 'https://a.example/' }
  const store = await openStore(settings)
  await store.write(({ sql }) => sql.updateTable('facts').set({ value: '99' }).where('name', '=', 'version').execute())
  await store.close()
  await t.rejects(openStore(settings), /format 99.*upgrade Turnout/)
})
