// Databases: sqlite, postgres
import { readdirSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import sharp from 'sharp'
import { Client } from '../../support/actors.js'
import { launch } from '../../support/command.js'
import { temporaryFolder } from '../../support/folder.js'
import { pdf, picture, svg, wav } from '../../support/media-files.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const LIMIT = 3 * 2 ** 20
const server = await startServer(t, { limits: { upload_bytes: LIMIT, actor_bytes: 2 * LIMIT, document_bytes: 1000 } })
const cwd = temporaryFolder()
const storedFiles = () =>
  readdirSync(server.settings.media_path[1], { recursive: true, withFileTypes: true }).filter((one) => one.isFile())
    .length

async function newActor(name) {
  const authorization = `Bearer ${(await Client.create(server, name)).token}`
  const folder = `${server.url}media/${name}`
  return {
    folder,
    authorization,
    send: (method, path, body, headers) =>
      fetch(folder + path, { method, body, headers: { authorization, ...headers } }),
    async curl(...args) {
      const format = '\n%{http_code} %{size_upload} %header{location}'
      const { stdout } = await launch(
        'curl',
        ['-s', '--noproxy', '*', '-H', `Authorization: ${authorization}`, '-w', format, ...args],
        { cwd },
      ).exited
      const [, body, status, sent, location] = /^(.*)\n(\d+) (\d+) (.*)$/s.exec(stdout)
      return { status: Number(status), sent: Number(sent), location, body: JSON.parse(body) }
    },
  }
}
const [ann, bob] = await Promise.all(['ann', 'bob'].map(newActor))
const bytesAt = async (url, init) => Buffer.from(await (await fetch(url, init)).arrayBuffer())

const FILES = {
  'photo.jpg': ['image/jpeg', await picture().jpeg().toBuffer()],
  'screenshot.jpg': ['image/png', await picture().png().toBuffer()],
  'été à 東京.gif': ['image/gif', await picture().gif().toBuffer()],
  'a.webp': ['image/webp', await picture().webp().toBuffer()],
  'a.avif': ['image/avif', await picture().avif({ effort: 0 }).toBuffer()],
  'logo.svg': ['image/svg+xml', svg()],
  'flyer.pdf': ['application/pdf', pdf()],
  'talk.wav': ['audio/wav', wav(200_000)],
}
for (const [name, [, bytes]] of Object.entries(FILES)) writeFileSync(join(cwd, name), bytes)

t.test('curl uploads each format with -T, --data-binary and -F, and everyone can read it', async (t) => {
  for (const [name, [mediaType, bytes]] of Object.entries(FILES)) {
    const answers = await Promise.all([
      ann.curl('-T', name, `${ann.folder}/`),
      ann.curl('--data-binary', `@${name}`, ann.folder),
      ann.curl('-F', `file=@${name}`, ann.folder),
    ])
    t.equal(answers[0].location, `${ann.folder}/${encodeURIComponent(name)}`)
    t.not(answers[1].location, answers[2].location)
    for (const { status, location, body } of answers) {
      t.strictSame([status, body.mediaType, body.url], [201, mediaType, location], name)
      const response = await fetch(location)
      t.has(Object.fromEntries(response.headers), {
        'content-type': mediaType,
        'x-content-type-options': 'nosniff',
        'content-security-policy': 'sandbox',
      })
      t.ok(bytes.equals(Buffer.from(await response.arrayBuffer())))
    }
  }
})

t.test("a form's object gives the alt text, before or after the file, as a field or a file", async (t) => {
  const name = 'Un "lac" <b>gelé</b> 🏔'
  const object = JSON.stringify({
    '@context': 'https://www.w3.org/ns/activitystreams',
    type: 'Image',
    name,
    url: 'x:y',
  })
  writeFileSync(join(cwd, 'object.json'), `\ufeff${object}\r\n`)
  for (const args of [
    ['--form-string', `object=${object}`, '-F', 'file=@photo.jpg'],
    ['-F', 'file=@talk.wav', '-F', 'object=@object.json'],
  ]) {
    const { body, location } = await ann.curl(...args, ann.folder)
    t.has(body, { name, url: location })
  }
})

t.test('a file has tags, ranges and a preview, and is replaced on a condition', async (t) => {
  const url = `${ann.folder}/one`
  const { icon } = await (await ann.send('PUT', '/one', FILES['photo.jpg'][1], { 'if-none-match': '*' })).json()
  const preview = await fetch(icon.url)
  t.equal(preview.headers.get('content-type'), 'image/webp')
  t.has(await sharp(await preview.arrayBuffer()).metadata(), { format: 'webp', width: 80 })

  const etag = (await fetch(url, { method: 'HEAD' })).headers.get('etag')
  t.equal((await fetch(url, { headers: { 'if-none-match': etag } })).status, 304)
  t.equal((await fetch(url, { headers: { accept: 'application/activity+json' } })).status, 200)
  t.equal((await ann.send('PUT', '/one', wav(), { 'if-none-match': '*' })).status, 412)
  const spellings = ['ann', 'ANN', 'Ann', 'ann'].map((name) => `${server.url}media/${name}/one`)
  const headers = { authorization: ann.authorization, 'if-match': etag }
  const rivals = await Promise.all(spellings.map((url) => fetch(url, { method: 'PUT', body: wav(), headers })))
  t.strictSame(rivals.map(({ status }) => status).sort(), [200, 412, 412, 412])
  t.equal((await fetch(icon.url)).status, 404)

  const part = await fetch(url, { headers: { range: 'bytes=8-11' } })
  t.strictSame([part.status, part.headers.get('content-range'), await part.text()], [206, 'bytes 8-11/1000', 'WAVE'])
  t.equal((await fetch(url, { headers: { range: 'bytes=1000-' } })).status, 416)

  const before = storedFiles()
  t.equal((await ann.send('DELETE', '/one')).status, 204)
  t.strictSame([(await fetch(url)).status, storedFiles()], [404, before - 1])
})

t.test("no one else writes or lists an actor's media", async (t) => {
  for (const [method, path, body] of [
    ['PUT', '/photo.jpg', wav()],
    ['DELETE', '/photo.jpg'],
    ['POST', '', wav()],
    ['GET', ''],
  ]) {
    const as = async (headers) => (await fetch(ann.folder + path, { method, body, headers })).status
    t.strictSame([await as({}), await as({ authorization: bob.authorization })], [401, 403], method + path)
  }
  t.equal((await ann.send('PUT', '/photo.jpg/preview', wav())).status, 405)
  t.equal((await fetch(`${server.url}media/nobody/photo.jpg`)).status, 404)
  t.strictSame(await bytesAt(`${ann.folder}/photo.jpg`), FILES['photo.jpg'][1])
})

t.test('each refusal has its own answer, leaves no file, and leaves the old version whole', async (t) => {
  const cat = await newActor('cat')
  await cat.send('PUT', '/kept', wav(1000))
  t.equal((await cat.send('PUT', '/largest', wav(LIMIT))).status, 201)
  t.equal((await cat.send('PUT', '/filler', wav(2000))).status, 201)
  writeFileSync(join(cwd, 'large.wav'), wav(LIMIT + 1))
  writeFileSync(join(cwd, 'over-quota.wav'), wav(LIMIT))
  writeFileSync(join(cwd, 'notes.jpg'), 'Just some notes')
  const form = (text) => ['-H', 'Content-Type: multipart/form-data; boundary=b', '--data-binary', text, cat.folder]
  const kept = `${cat.folder}/kept`
  const before = storedFiles()
  for (const [args, status, detail, isUnsent] of [
    [['-T', 'large.wav', kept], 413, /limits.upload_bytes/, true],
    [['-T', 'over-quota.wav', kept], 413, /limits.actor_bytes/, true],
    [['-T', 'over-quota.wav', '-H', 'Transfer-Encoding: chunked', kept], 413, /limits.actor_bytes/],
    [['-F', 'file=@over-quota.wav', cat.folder], 413, /limits.actor_bytes/],
    [['-T', 'notes.jpg', '-H', 'Content-Type: image/jpeg', kept], 415, /no format that is known/],
    [['-T', 'photo.jpg', '-H', 'Content-Type: text/html', kept], 415, /image\/\*/],
    [['-T', 'photo.jpg', `${cat.folder}/..%2F..%2Fescape`], 400, /file's name/],
    [['-T', 'photo.jpg', `${cat.folder}/a%00`], 400, /name|path/],
    [['-T', 'photo.jpg', cat.folder], 405, /add \/FILE to the address, or a final slash/],
    [['-F', 'object={}', cat.folder], 422, /has no file/],
    [['-F', 'file=@photo.jpg', '-F', 'file=@talk.wav', cat.folder], 422, /extra part "file"/],
    [['-F', 'file=@talk.wav', '-F', 'alt=A talk', cat.folder], 422, /extra part "alt".*"name"/],
    [['-F', 'file=@talk.wav', '-F', 'object={name', cat.folder], 400, /part "object".*JSON/],
    [['-F', 'file=@talk.wav', '-F', 'object={"name": 1}', cat.folder], 422, /name must be a string/],
    [['-F', `object={"name": "${'a'.repeat(999)}"}`, cat.folder], 413, /limits.document_bytes/],
    [form('--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n%PDF-1.4'), 400, /cut short/],
    [form('no parts'), 400, /cut short/],
    [['-H', 'Content-Type: multipart/form-data', '-d', 'a', cat.folder], 400, /boundary/],
  ]) {
    const answer = await cat.curl(...args)
    t.match(answer, { status, body: { detail }, ...(isUnsent && { sent: 0 }) }, args.join(' ').slice(0, 60))
    t.strictSame([storedFiles(), await bytesAt(kept)], [before, wav(1000)])
  }
  for (const args of [
    ['-F', 'file=@large.wav', bob.folder],
    ['-T', 'large.wav', '-H', 'Transfer-Encoding: chunked', `${bob.folder}/`],
  ]) {
    t.match(await bob.curl(...args), { status: 413, body: { detail: /limits.upload_bytes/ } })
  }
  t.equal((await bob.curl('-F', 'file=@over-quota.wav', bob.folder)).status, 201, 'a form may hold the largest file')
})

t.test('an upload that is cut off is never seen, and leaves no file', async (t) => {
  const before = storedFiles()
  const part = '--b\r\nContent-Disposition: form-data; name="file"\r\n\r\n'
  for (const [method, path, type, start] of [
    ['PUT', '/talk.wav', 'audio/wav', ''],
    ['POST', '', 'multipart/form-data; boundary=b', part],
  ]) {
    const headers = { authorization: ann.authorization, 'content-type': type }
    const upload = request(ann.folder + path, { method, headers }).on('error', () => {})
    upload.write(Buffer.concat([Buffer.from(start), wav(100_000, 'other')]))
    await until(() => storedFiles() > before)
    t.ok(FILES['talk.wav'][1].equals(await bytesAt(`${ann.folder}/talk.wav`)))
    upload.destroy()
    await until(() => storedFiles() === before)
  }
  t.equal((await ann.send('PUT', '/talk.wav', wav())).status, 200, 'and the name is free for the next')
})

t.test('the listing pages through attachment objects, newest first', async (t) => {
  const dee = await newActor('dee')
  const urls = []
  for (let index = 0; index < 22; index++) urls.unshift((await (await dee.send('POST', '', wav())).json()).url)
  const read = async (url) => (await dee.send('GET', url.slice(dee.folder.length))).json()
  const collection = await read(dee.folder)
  t.has(collection, { id: dee.folder, type: 'OrderedCollection', totalItems: 22 })
  const first = await read(collection.first)
  const second = await read(first.next)
  t.strictSame([first.orderedItems.length, second.next], [20, undefined])
  const attachments = urls.map((url) => ({ type: 'Audio', mediaType: 'audio/wav', url }))
  t.strictSame([...first.orderedItems, ...second.orderedItems], attachments)
  t.strictSame((await read(second.prev)).orderedItems, first.orderedItems)
})

t.test('behind a proxy, addresses come from root_iri and not from the request', async (t) => {
  const proxied = await startServer(t, {
    root_iri: 'https://social.example/club/',
    media_path: ['my/files', temporaryFolder()],
  })
  const eve = await Client.create(proxied, 'Eve')
  const local = `${proxied.addresses[0]}club/my/files/eve/a.wav`
  const { headers, json } = await eve.request(local, { method: 'PUT', body: wav() })
  const url = 'https://social.example/club/my/files/Eve/a.wav'
  t.strictSame([headers.get('location'), json.url, await bytesAt(local)], [url, url, wav()])
})
