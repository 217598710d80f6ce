// Databases: sqlite, postgres
// Every later release must open what an earlier one wrote. spec/fixtures/record-release.js makes the files.
import { createPublicKey } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { createApplication } from '#bin/routes'
import { createBlobs } from '#bin/wiring/media'
import { openServices } from '#bin/wiring/services'
import { restore } from '#services/backup/restore'
import { resolveConfig } from '#services/config/config'
import { selectKey } from '#services/store/federation/actors'
import { answerTo } from '../support/recorded-answers.js'
import { DATABASE, databaseSettings } from '../support/store.js'
import t from '../support/tap.js'

const RELEASES = new URL('../fixtures/releases/', import.meta.url)

const SOURCES = {
  'data folder'({ database, media }, { storage_root, media_path }) {
    new Sqlite(join(storage_root, 'turnout.db')).exec(`begin; ${database.join(';\n')}; commit`).close()
    for (const [name, bytes] of Object.entries(media)) {
      mkdirSync(dirname(join(media_path[1], name)), { recursive: true })
      writeFileSync(join(media_path[1], name), bytes, 'base64')
    }
  },
  async backup({ backup }, config) {
    const file = join(config.storage_root, 'backup')
    writeFileSync(file, backup.join(''), 'base64')
    await restore(file, { config, media: createBlobs(config), startStage: () => (chunks) => chunks })
  },
}

for (const file of readdirSync(RELEASES)) {
  const release = JSON.parse(readFileSync(new URL(file, RELEASES), 'utf8'))
  const { root_iri, token, answers } = release

  for (const source of DATABASE === 'sqlite' ? Object.keys(SOURCES) : ['backup']) {
    t.test(`the ${source} in ${file} opens whole`, async (t) => {
      const database = await databaseSettings()
      const config = resolveConfig({
        ...database,
        root_iri,
        media_path: ['media', join(database.storage_root, 'media')],
      })
      await SOURCES[source](release, config)
      // Nothing listens and no worker runs, so the addresses in the data are never reached.
      const services = await openServices(config)
      t.teardown(() => services.close())
      const app = createApplication(services)
      const ask = (url) => answerTo((request) => app.fetch(request), url, token)

      // A later release may say more.
      for (const [url, answer] of Object.entries(answers)) t.hasStrict(await ask(url), answer, url)
      t.match(await (await app.fetch(new Request(`${root_iri}calendars/Ann/hall.ics`))).text(), 'SUMMARY:Fête')
      if (source === 'backup') await services.federation.deliveries.retry()
      t.match(await services.federation.deliveries.list(), [{ activity: release.waiting, state: 'waiting' }])
      const ann = answers[`${root_iri}actors/Ann`].json
      const { private_key } = await selectKey(services.store, 'ann')
      t.ok(createPublicKey(private_key).equals(createPublicKey(ann.publicKey.publicKeyPem)), 'the key pair holds')

      const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/activity+json' }
      const body = JSON.stringify({ type: 'Note', to: ann.followers, content: 'Years later' })
      const { id } = await (await app.fetch(new Request(ann.outbox, { method: 'POST', headers, body }))).json()
      t.equal((await ask(`${ann.outbox}?page=first`)).json.orderedItems[0].id, id, 'a new post comes after the old')
      t.match(await services.federation.deliveries.list(), [{}, { activity: id }], 'and goes to the follower')
    })
  }
}
