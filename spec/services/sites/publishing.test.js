// Databases: sqlite, postgres
import { randomBytes } from 'node:crypto'
import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { Application, Resource } from 'turnout'
import { buildInProcess } from '#services/sites/publishing/build-process'
import { lastSeen, pullInto, readFolder, recordSeen } from '#services/sites/publishing/working-copy'
import { ACTIVITY_JSON, answerOf, Client, settled } from '../../support/actors.js'
import { configFile, launch, TURNOUT, turnout } from '../../support/command.js'
import { temporaryFolder, writeFiles } from '../../support/folder.js'
import { GPS, holdsPosition, picture } from '../../support/media-files.js'
import { serverSettings, startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const TODAY = new Date().toISOString().slice(0, 10)
const BASE = { '.stog/config': '{ documents: [".*\\\\.md$"] }', 'index.md': '# Home' }
const post = (title, date, body, more = '') => `---\ntype: post\ntitle: ${title}\ndate: ${date}\n${more}---\n${body}`
const sourcesOf = (files) => new Map(Object.entries({ ...BASE, ...files }).map(([path, it]) => [path, Buffer.from(it)]))
const get = (url, headers) => answerOf(fetch(url, { headers, redirect: 'manual' }))

async function club(t, settings, options) {
  const server = await startServer(t, settings, options)
  const chess = await Client.create(server, 'Chess')
  const { files, publisher } = server.services.sites
  const publish = (given, options) => publisher.publish(chess.actor, { sources: sourcesOf(given), ...options })
  return { server, chess, files, publisher, publish, site: files.address(chess.actor) }
}

t.test('a follower on another server gets a post, its edit and its deletion, and nothing else', async (t) => {
  const { server, chess, publish, site } = await club(t)
  const other = await startServer(t)
  const ann = await Client.create(other, 'ann')
  await ann.follow(chess)
  const received = async () => {
    await settled(server, other)
    return (await ann.items(ann.inbox)).filter(({ type }) => type !== 'Accept')
  }
  const body = 'A & B, see [home](index.md).\n\n![The final](board.jpg)\n\n<!--more-->\n\nBy <doc-title/>.'
  const files = {
    'new.md': post('Blitz', '2999-01-01', body, 'keywords: [AC/DC, juniors]\nlang: de\n'),
    'old.md': post('Old', '2001-02-03', '& '.repeat(600)),
    'draft.md': post('Draft', TODAY, 'No', 'draft: true\n'),
    'board.jpg': await picture().jpeg().toBuffer(),
  }
  const expected = [
    { type: 'Create', path: 'old.html', isDelivered: false },
    { type: 'Create', path: 'new.html', isDelivered: true },
  ]
  t.strictSame((await publish(files, { dryRun: true })).posts, expected)
  t.equal((await get(site)).status, 404)
  t.strictSame((await publish(files)).posts, expected)
  const [{ object }, ...others] = await received()
  t.strictSame(others, [])
  t.hasStrict(object, { type: 'Article', name: 'Blitz', url: `${site}new.html`, summary: 'A &amp; B, see home.' })
  t.strictSame(object.attachment, [
    { type: 'Image', url: `${site}board.jpg`, mediaType: 'image/jpeg', name: 'The final' },
  ])
  t.strictSame(
    object.tag.map(({ name }) => name),
    ['#ACDC', '#juniors'],
  )
  t.match(object.contentMap.de, new RegExp(`href="${site}".*src="${site}board.jpg".*By Blitz`, 's'))
  t.ok(Date.parse(object.published) <= Date.now())
  const old = (await chess.items(chess.outbox)).find((it) => it.object.name === 'Old').object
  t.equal(old.published, '2001-02-03T00:00:00.000Z')
  t.match(old.summary, /^(&amp; ){50,82}&amp;…$/)
  t.equal((await get(object.url, { accept: `${ACTIVITY_JSON}, text/html;q=0.1` })).headers.get('location'), object.id)
  t.equal((await get(object.url)).status, 200)

  const again = await publish(files)
  t.strictSame([again.files, again.posts], [[], []])
  await publish({ ...files, 'new.md': post('Rapid', TODAY, 'Slower[^1]\n\n[^1]: A note') })
  const [edit] = await received()
  t.hasStrict(edit, { type: 'Update', object: { id: object.id, name: 'Rapid', summary: 'Slower' } })
  t.strictSame([edit.object.attachment ?? [], edit.object.tag ?? []], [[], []])

  await chess.send({ type: 'Delete', object: old.id })
  t.strictSame((await publish({})).posts, [{ type: 'Delete', path: 'new.html', isDelivered: true }])
  t.equal((await received())[0].type, 'Delete')
  await publish(files)
  t.not((await received())[0].object.id, object.id, 'a post that comes back has a new id')
})

t.test('a site is served in a sandbox, and goes when it or its actor is deleted', async (t) => {
  const { server, chess, files, publisher, publish, site } = await club(t)
  const photo = await picture().withExif(GPS).jpeg().toBuffer()
  const large = randomBytes(2.5 * 2 ** 20)
  await publish({ 'a/index.md': 'A', '404.md': 'Lost', 'été.jpg': photo, 'large.bin': large, empty: '' })
  const home = await get(site)
  t.equal(home.headers.get('content-type'), 'text/html; charset=utf-8')
  t.equal(home.headers.get('access-control-allow-origin'), '*')
  for (const [path, headers, status, text, location = null] of [
    ['/', {}, 200, /Home/],
    ['/', { 'if-none-match': home.headers.get('etag') }, 304, /^$/],
    ['/empty', {}, 200, /^$/],
    ['', {}, 307, /^/, './Chess/'],
    ['/a?b', {}, 307, /^/, './a/?b'],
    ['/index.md', {}, 404, /Lost/],
    ['/.stog/config', {}, 404, /Lost/],
    ['/%00', {}, 404, /Lost/],
  ]) {
    const answer = await get(site.slice(0, -1) + path, headers)
    t.strictSame([answer.status, answer.headers.get('location')], [status, location], path)
    t.match(answer.text, text)
    t.match(
      answer.headers.get('content-security-policy'),
      /sandbox allow-scripts allow-forms allow-popups allow-downloads$/,
    )
  }
  const bytes = async (path, headers) => Buffer.from(await (await fetch(site + path, { headers })).arrayBuffer())
  t.ok(large.equals(await bytes('large.bin')))
  t.ok(large.subarray(5, 2_000_001).equals(await bytes('large.bin', { range: 'bytes=5-2000000' })))
  const [served, stored] = [await bytes('été.jpg'), (await files.readSources(chess.actor)).get('été.jpg')]
  t.strictSame([served.length, holdsPosition(served), holdsPosition(stored)], [photo.length, false, true])

  const isLinked = async () => (await get(chess.id, { accept: 'text/html' })).text.includes(`href="${site}"`)
  t.ok(await isLinked())
  await publish({ 'p.md': post('P', TODAY, 'Text') })
  t.equal(await publisher.delete(chess.actor), 1)
  t.strictSame([(await get(site)).status, await isLinked(), await files.listSources(chess.actor)], [404, false, []])
  await t.rejects(publisher.delete(chess.actor), /Chess has no site/)
  await publish({})
  await server.services.federation.profiles.delete(chess.actor)
  t.equal((await get(site)).status, 410)
  t.strictSame(await server.services.store.sql.selectFrom('site_files').select('path').execute(), [])
})

t.test('the actor edits sources over HTTP, and an error leaves the old site', async (t) => {
  const { server, chess, publish, site } = await club(t)
  await publish({})
  const list = `${server.url}site-sources/chess`
  const put = (path, body, headers) => chess.request(`${list}/${path}`, { method: 'PUT', body, headers })
  const build = () => chess.request(list, { method: 'POST' })
  const stranger = await Client.create(server, 'go')
  for (const url of [list, `${list}/index.md`]) {
    t.strictSame([(await get(url)).status, (await stranger.request(url)).status], [401, 403])
  }
  const { headers, text } = await chess.request(`${list}/index.md`)
  t.equal(text, '# Home')
  const secret = join(writeFiles(temporaryFolder(), { secret: 'Mine' }), 'secret')
  for (const [path, status, conditions] of [
    ['index.md', 204, { 'if-match': headers.get('etag') }],
    ['index.md', 412, { 'if-match': headers.get('etag') }],
    ['b.txt', 201],
    ['b.txt/c', 409],
    ['..%2Fx', 422],
    ['.git/config', 422],
    ['a%00', 422],
  ]) {
    t.equal((await put(path, `New\n\n<include file="${secret}" raw="true"/>`, conditions)).status, status, path)
  }
  const failed = await build()
  t.equal(failed.status, 422)
  t.match(failed.json.errors, [{ file: 'index.md', line: 3, message: /there is no file/ }])
  t.match((await get(site)).text, /Home/)
  await put('index.md', 'Mended')
  t.equal((await chess.request(`${list}/b.txt`, { method: 'DELETE' })).status, 204)
  t.strictSame(
    (await chess.request(list)).json.files.map(({ path }) => path),
    ['.stog/config', 'index.md'],
  )
  const { warnings, ...publication } = (await build()).json
  t.match(warnings, [{ message: /style.css leads nowhere/ }])
  t.strictSame(publication, {
    url: site,
    files: [{ path: 'index.html', change: 'changed' }],
    posts: [],
  })
  t.match((await get(site)).text, /Mended/)
})

t.test('edits in two places are never lost', async (t) => {
  const { chess, files, publisher, site } = await club(t)
  const folder = writeFiles(temporaryFolder(), { ...BASE, 'a.md': 'A', 'b.md': 'B', 'a.md~': '', '.git/HEAD': '' })
  symlinkSync(join(folder, 'a.md'), join(folder, 'link.md'))
  const publish = async (seen) => {
    const { sources } = readFolder(folder)
    await publisher.publish(chess.actor, { sources, seen })
    await recordSeen(folder, site, sources)
  }
  const pull = async () => pullInto(folder, site, await files.readSources(chess.actor))
  await publish(lastSeen(folder, site))
  const { sources, links } = readFolder(folder)
  t.strictSame([[...sources.keys()].sort(), links], [['.stog/config', 'a.md', 'b.md', 'index.md'], ['link.md']])
  await files.saveSource(chess.actor, 'a.md', Buffer.from('There\r\n'))
  await files.deleteSource(chess.actor, 'b.md')
  writeFiles(folder, { 'index.md': 'Here' })
  await t.rejects(publish(lastSeen(folder, site)), /edited elsewhere \(a.md, b.md\)/)
  t.strictSame(await pull(), { written: ['a.md'], removed: ['b.md'], kept: ['index.md'] })
  t.strictSame([readFileSync(join(folder, 'a.md'), 'utf8'), existsSync(join(folder, 'b.md'))], ['There\r\n', false])
  await publish(lastSeen(folder, site))
  await files.saveSource(chess.actor, 'index.md', Buffer.from('There'))
  writeFiles(folder, { 'index.md': 'Forced' })
  await t.rejects(pull(), /would be lost \(index.md\)/)
  await publish(undefined)
  t.match((await get(site)).text, /Forced/)
})

t.test('a dated XML document is one post, even if it is cut into pages', async (t) => {
  const body = 'Before<sep_/><cut-doc tag="section"><section id="s" title="Part">Inside</section></cut-doc>'
  const sources = sourcesOf({
    '.stog/config': '{}',
    'a.html': `<blog-post title="A" date="2020/01/02">${body}</blog-post>`,
    'undated.html': '<post title="B"/>',
    'page.html': '<page title="C" date="2020/01/02"/>',
  })
  const { files, posts } = await buildInProcess({ sources, siteUrl: 'https://club.example', now: 0 })
  t.ok(files.has('a-s.html'))
  t.match(posts, [{ path: 'a.html', summary: /^Before$/, content: /Before.*Part.*Inside/s }])
  t.equal(posts.length, 1)
})

t.test('a site beyond a limit is refused', async (t) => {
  const { publish } = await club(t)
  await t.rejects(publish({ big: Buffer.alloc(20 * 2 ** 20 + 1) }), /big is larger than the limit of 20 MiB/)
  await t.rejects(publish(Object.fromEntries(Array.from({ length: 5000 }, (_, n) => [n, '']))), /5000 source files/)
  const build = (files, limits) => buildInProcess({ sources: sourcesOf(files), siteUrl: '', now: 0 }, limits)
  const slow = { '.stog/config': '{ ignored: ["\\\\(.*\\\\)*x"] }', ['a'.repeat(60)]: '' }
  await t.rejects(build(slow, { seconds: 1, heapMiB: 512 }), /limit of 1 seconds/)
  await t.rejects(build({ 'a.md': '*a* '.repeat(2e6) }, { seconds: 60, heapMiB: 24 }), /limit of 24 MiB of memory/)
})

t.test('a page shows the next events of a calendar, and keeps an upload in use', async (t) => {
  const { server, chess, publish, site } = await club(t)
  const events = [1, 2, 3].map(
    (day) => `BEGIN:VEVENT\nUID:${day}\nDTSTART:2999010${day}T100000Z\nSUMMARY:Round ${day}\nEND:VEVENT\n`,
  )
  const body = `BEGIN:VCALENDAR\nVERSION:2.0\n${events.join('')}END:VCALENDAR\n`
  await chess.request(`${server.url}calendars/chess/town`, {
    method: 'PUT',
    body,
    headers: { 'content-type': 'text/calendar' },
  })
  const { library } = server.services.media
  const image = await picture().png().toBuffer()
  const attachment = []
  for (const name of ['a.png', 'b.png', 'c.png'])
    attachment.push(await library.add(chess.actor, { name, read: () => [image] }))
  await publish({
    'index.md': `<calendar name="town" max="2"/>\n\n![](${attachment[0].url})`,
    'a.css': 'url(/media/chess/b.png)',
  })
  const frame = /<iframe[^>]* src="([^"]+)"/.exec((await get(site)).text)[1].replace('&amp;', '&')
  t.strictSame([...new Set((await get(frame)).text.match(/Round \d/g))], ['Round 1', 'Round 2'])
  t.strictSame(await server.services.authoring.uploads.deleteUnusedOf(chess.actor, { attachment }), ['c.png'])
})

t.test('what was served under sites/ before stays there', async (t) => {
  const { server, chess, publish } = await club(t, { media_path: ['sites', temporaryFolder()] })
  const image = await picture().png().toBuffer()
  const { url } = await server.services.media.library.add(chess.actor, { name: 'a.png', read: () => [image] })
  t.equal((await publish({})).url, `${server.url}web-sites/Chess/`)
  t.strictSame([(await get(url)).status, (await get(`${server.url}web-sites/Chess/`)).status], [200, 200])
  class Own extends Resource {
    contentTypesProvided() {
      return { 'text/plain': () => 'own' }
    }
  }
  for (const pattern of ['/sites/:id', '/sites/*rest', '/:a/:b', '/*path']) {
    const { url } = await startServer(t, {}, { routes: new Application().route(pattern, Own) })
    t.equal((await get(`${url}sites/chess`)).text, 'own', pattern)
  }
})

t.test('the starter is published by command, survives a kill, and is restored from a backup', async (t) => {
  const { server, chess, files, site } = await club(t)
  const config = ['-c', configFile(server.settings)]
  const folder = temporaryFolder()
  await turnout(['site', 'init', folder])
  const publishing = [...config, 'site', 'publish', 'chess', folder]
  const { code, stdout, stderr } = await turnout(publishing)
  t.strictSame([code, stderr], [0, ''])
  t.match(stdout, `Followers get a new post: posts/welcome.html\nPublished, with `)
  t.match(stdout, site)

  const state = async () => [
    (await files.listSources(chess.actor)).length,
    (await get(`${site}p0.html`)).status,
    (await get(chess.outbox)).json.totalItems,
  ]
  const before = await state()
  const many = Array.from({ length: 200 }, (_, n) => [`p${n}.md`, post(`P${n}`, TODAY, 'Text')])
  // The process kills itself after its hundredth post, when the pages are written and not committed.
  const outbox = new URL('../../../dist/services/federation/outbox/outbox.js', import.meta.url)
  const killer = `import { Outbox } from '${outbox}'
    const { apply } = Outbox.prototype
    let calls = 0
    Outbox.prototype.apply = function (...args) {
      if (++calls > 100) process.kill(process.pid, 'SIGKILL')
      return apply.apply(this, args)
    }`
  writeFiles(folder, Object.fromEntries(many))
  const preload = `--import=data:text/javascript,${encodeURIComponent(killer)}`
  t.equal((await launch(process.execPath, [preload, TURNOUT, ...publishing]).exited).signal, 'SIGKILL')
  t.strictSame(await state(), before)

  const [backup, settings] = [join(temporaryFolder(), 'backup'), await serverSettings()]
  const page = (await get(site)).text
  t.equal((await turnout([...config, 'backup', backup])).code, 0)
  const moved = { ...settings, root_iri: server.settings.root_iri }
  t.equal((await turnout(['-c', configFile(moved), 'restore', backup])).code, 0)
  const restored = await startServer(t, moved)
  t.equal((await get(`http://127.0.0.1:${settings.http.port}/sites/chess/`)).text, page)
  t.strictSame(await restored.services.sites.files.readSources(chess.actor), await files.readSources(chess.actor))
})
