import { Client } from '../support/actors.js'
import { configFile, startCommand } from '../support/command.js'
import { wav } from '../support/media-files.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'

t.test('a server without media_path warns at its start if there are uploads', async (t) => {
  const server = await startServer(t)
  const ann = await Client.create(server, 'ann')
  await server.close()
  const config = configFile({ ...server.settings, media_path: undefined, log_level: 'warning' })
  const warnings = async () => (await (await startCommand(t, ['-c', config])).stop()).stderr
  t.equal(await warnings(), '')

  const again = await startServer(t, server.settings)
  await ann.request(`${server.url}media/ann/a.wav`, { method: 'PUT', body: wav() })
  await again.close()
  t.match(await warnings(), /There are uploads, but media_path is not set/)
})
