// Databases: sqlite, postgres if thorough
import { Client } from '../../support/actors.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

t.test('a page shows an image only in a form that browsers can show, and always links to it', async (t) => {
  const server = await startServer(t)
  const ann = await Client.create(server, 'ann')
  const url = `${server.url}media/ann/picture`
  const icon = { type: 'Image', mediaType: 'image/webp', url: `${url}/preview` }
  for (const [more, source, cover = source] of [
    [{ mediaType: 'image/vnd.adobe.photoshop' }],
    [{ mediaType: 'image/jp2' }],
    [{ url: { type: 'Link', mediaType: 'image/tiff', href: url } }],
    [{ mediaType: 'image/tiff', icon }, icon.url],
    [{ mediaType: 'image/jpeg', icon }, icon.url, url],
    [{ mediaType: 'image/bmp' }, url],
    [{}, url],
  ]) {
    const { id } = await ann.note({ attachment: { type: 'Image', url, ...more } })
    const page = await (await fetch(id, { headers: { accept: 'text/html' } })).text()
    const found = [/<img src="([^"]*picture[^"]*)"/, /"og:image" content="(.*?)"/].map((at) => at.exec(page)?.[1])
    t.strictSame([...found, page.includes(`href="${url}"`)], [source, cover, true], JSON.stringify(more))
  }
})
