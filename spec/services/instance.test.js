// Databases: sqlite, postgres
import sharp from 'sharp'
import { answerOf } from '../support/actors.js'
import { pdf, picture } from '../support/media-files.js'
import { open, property, shown } from '../support/pages.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'

const server = await startServer(t, { media_path: undefined })
const { instance } = server.services
const file = (label, bytes) => ({ label, length: bytes.length, read: () => [bytes] })

t.test('the name, description and logo are in the pages, link previews and NodeInfo', async (t) => {
  const icon = file('logo.png', await picture().png().toBuffer())
  await instance.edit({ name: 'Mill <b>& Brook', summary: 'Clubs\nand choirs', icon })
  const { text } = await open(server.url)
  t.match(await shown(server.url), /^Mill <b>& Brook Clubs and choirs/)
  t.strictSame(
    ['site_name', 'title', 'description'].map((name) => property(text, name)),
    ['Mill <b>& Brook', 'Mill <b>& Brook', 'Clubs and choirs'],
  )
  const logo = await fetch(property(text, 'image'))
  t.match(logo.headers.get('cache-control'), 'immutable')
  t.equal((await sharp(Buffer.from(await logo.arrayBuffer())).metadata()).format, 'webp')
  const { json } = await answerOf(fetch(`${server.url}.well-known/nodeinfo/2.1`))
  t.match(json.metadata, { nodeName: 'Mill <b>& Brook', nodeDescription: 'Clubs and choirs' })
})

t.test('an edit changes only what it names, and an empty value removes one', async (t) => {
  await instance.edit({ summary: '', icon: '', language: 'DE-at' })
  t.strictSame(await instance.details(), {
    name: 'Mill <b>& Brook',
    summary: undefined,
    language: 'de-AT',
    icon: undefined,
  })
  t.equal((await fetch(`${server.url}_site/logo.webp`)).status, 404)
})

t.test('a mistake is named, and changes nothing', async (t) => {
  const cases = [
    [{ language: 'Klingon' }, /no messages in "Klingon": use one of de, en, fr/],
    [{ summary: 'x'.repeat(501) }, /summary is longer than 500/],
    [{ icon: file('logo.pdf', pdf()) }, /logo.pdf: It is application\/pdf: give a PNG/],
    [{ icon: file('logo.png', Buffer.alloc(0)) }, /logo.png: The file is empty/],
  ]
  for (const [typed, message] of cases) await t.rejects(instance.edit({ name: 'Other', ...typed }), message)
  t.equal((await instance.details()).name, 'Mill <b>& Brook')
})
