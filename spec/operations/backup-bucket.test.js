// Databases: sqlite, postgres
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { createBlobs } from '#bin/wiring/media'
import { backUp } from '#services/backup/back-up'
import { resolveConfig } from '#services/config/config'
import { Client } from '../support/actors.js'
import { temporaryFolder } from '../support/folder.js'
import { serve } from '../support/loopback.js'
import { wav } from '../support/media-files.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'

t.test(
  'a bucket that answers 403 for a missing file does not end a backup, but a key that cannot read does',
  async (t) => {
    const objects = new Map()
    let readsAllowed = Number.POSITIVE_INFINITY
    const endpoint = await serve(t, async (request, response) => {
      if (request.method === 'PUT') return response.end(void objects.set(request.url, await buffer(request)))
      if (objects.has(request.url) && readsAllowed-- > 0) return response.end(objects.get(request.url))
      response.writeHead(403).end('<Error><Code>AccessDenied</Code></Error>')
    })
    const server = await startServer(t, { s3: { endpoint, bucket: 'b', access_key_id: 'a', secret_access_key: 's' } })
    const ann = await Client.create(server, 'ann')
    for (const name of ['lost', 'one', 'two']) {
      await ann.request(`${server.url}media/ann/${name}`, { method: 'PUT', body: wav(1000, name) })
    }
    objects.delete([...objects.keys()][0])
    const config = resolveConfig(server.settings)
    const parts = { config, media: createBlobs(config), startStage: () => (chunks) => chunks }
    const file = join(temporaryFolder(), 'turnout.backup')

    t.strictSame((await backUp(file, parts)).flawed, ['ann/lost'])
    const good = readFileSync(file)
    t.ok(good.includes(wav(1000, 'one')))
    t.ok(good.includes(wav(1000, 'two')))
    for (readsAllowed of [0, 1]) {
      await t.rejects(backUp(file, parts), { message: /403 \(AccessDenied\).*s3:ListBucket/ })
      t.strictSame(readFileSync(file), good)
    }
  },
)
