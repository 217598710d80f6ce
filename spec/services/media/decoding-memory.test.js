import { fork } from 'node:child_process'
import { once } from 'node:events'
import t from 'tap'
import { picture } from '../../support/media-files.js'
import { serverSettings } from '../../support/server.js'

const settings = await serverSettings()
const server = fork(new URL('../../bench/media-server.js', import.meta.url), [JSON.stringify(settings)], {
  execArgv: [],
})
t.teardown(() => server.kill())
const [token] = await once(server, 'message')

async function upload(body) {
  const headers = { authorization: `Bearer ${token}` }
  const response = await fetch(`${settings.root_iri}media/ann`, { method: 'POST', body, headers })
  return [response.status, (await response.json()).width]
}

/** Linux counts the memory of this process at the fork in the server's peak, so only growth is compared. */
async function peakMiB() {
  server.send('memory')
  const [{ peak }] = await once(server, 'message')
  return peak / 2 ** 20
}

await upload(await picture().png().toBuffer())
const atStart = await peakMiB()

t.test('small files that are costly to decode do not grow the server', async (t) => {
  for (const [name, image, width, count] of [
    ['progressive', picture('red', 8000, 6000).jpeg({ progressive: true, chromaSubsampling: '4:4:4' }), 8000, 4],
    ['interlaced', picture('red', 8000, 6000).png({ progressive: true, compressionLevel: 1 }), 8000, 1],
    ['too costly for a preview', picture('red', 1_000_000, 20).png({ compressionLevel: 1 }), undefined, 1],
  ]) {
    const bytes = await image.toBuffer()
    const answers = await Promise.all(Array.from({ length: count }, () => upload(bytes)))
    t.strictSame(answers, Array(count).fill([201, width]), name)
    const growth = (await peakMiB()) - atStart
    t.ok(growth < 100, `${name}: the server grew by ${Math.round(growth)} MiB`)
  }
})
