import { generateKeyPairSync, verify } from 'node:crypto'
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { text } from 'node:stream/consumers'
import { importActor } from '#services/taps/import-actor'
import { launch, startProgram, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort, serve } from '../support/loopback.js'
import { picture } from '../support/media-files.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const { bin } = JSON.parse(readFileSync('package.json', 'utf8'))
const pem = { type: 'pkcs1', format: 'pem' }
const newKeys = (modulusLength) =>
  generateKeyPairSync('rsa', { modulusLength, privateKeyEncoding: pem, publicKeyEncoding: { ...pem, type: 'spki' } })
const { privateKey, publicKey } = newKeys(2048)
const PREFIXES = `@prefix as: <https://www.w3.org/ns/activitystreams#> . @prefix sec: <https://w3id.org/security#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix ldp: <http://www.w3.org/ns/ldp#> .\n`

function write(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
  return folder
}

function snapshot(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
  return files.map(({ parentPath, name }) => [name, readFileSync(join(parentPath, name), 'utf8')])
}

/** An actor's folder, as TAPS's manual describes one. */
function actorFiles(ann, follower = 'https://peer.example/bo') {
  const on = (day) => `as:published "2024-05-0${day}T10:00:00Z"^^xsd:dateTime`
  const activity = (id, type, object, more = '') =>
    `${PREFIXES}<${ann}/outbox/${id}> a as:${type}; as:actor <${ann}>; as:to as:Public; ${on(id)}; as:object <${object}> . ${more}`
  const note = (id, content, to = '; as:to as:Public') =>
    `<${ann}/objects/${id}> a as:Note; as:attributedTo <${ann}>; as:content "${content}"; ${on(id)} ${to} .`
  return {
    '.privkey.crt': privateKey,
    '.graph.ttl': `${PREFIXES}<${ann}> a as:Service; as:name "Ann's bot"; as:preferredUsername "ann"; ldp:inbox <${ann}/inbox>;
      <http://xmlns.com/foaf/0.1/nick> "annie"; sec:publicKey <${ann}#old-key> .
      <${ann}#old-key> sec:owner <${ann}>; sec:publicKeyPem """${publicKey}""" .`,
    '.tokens': '[ { name: "script", token: "s3cret" } ]',
    'followers/.graph.ttl': `${PREFIXES}<${ann}/followers> a as:Collection; as:items <${follower}> .`,
    'inbox/9': `${PREFIXES}<https://peer.example/1> a as:Like; as:actor <${follower}>; as:object <${ann}/objects/1> .`,
    'objects/1': `\ufeff${PREFIXES}${note(1, 'Première')}\r\n`,
    'objects/2.ttl': PREFIXES + note(2, 'Private', `; as:bcc <${follower}>`),
    'objects/8.ttl': `${PREFIXES}<${ann}/objects/8> a as:Note; as:content "cut sh`,
    'outbox/1': activity(1, 'Create', `${ann}/objects/1`, note(1, 'An older copy')),
    'outbox/3': activity(3, 'Create', `${ann}/objects/3`, note(3, 'Regretted')),
    'outbox/4': activity(4, 'Delete', `${ann}/objects/3`),
    'outbox/5': activity(5, 'Announce', 'https://peer.example/post'),
    'outbox/6': activity(6, 'Announce', 'https://peer.example/other'),
    'outbox/7': activity(7, 'Undo', `${ann}/outbox/6`),
  }
}

t.test('a TAPS installation is taken over: its file, its commands, its TLS, its actor and its key', async (t) => {
  const deliveries = []
  const peer = await serve(t, async (request, response) => {
    if (request.method === 'POST') deliveries.push({ headers: request.headers, body: JSON.parse(await text(request)) })
    response.setHeader('content-type', 'application/activity+json')
    const profile = { id: `${peer}bo`, type: 'Person', preferredUsername: 'bo', inbox: `${peer}inbox` }
    response.end(JSON.stringify({ '@context': 'https://www.w3.org/ns/activitystreams', ...profile }))
  })
  const port = await freePort()
  const root = `https://127.0.0.1:${port}/taps/`
  const ann = `${root}actors/ann`
  const cwd = write(temporaryFolder(), {
    'photo.png': await picture().png().toBuffer(),
    'taps.json': `{ "https": { /* certificates (PEM) */ "cert_file": "./server.pem", "key_file": "./server.key",
        "ca_file": null, "port": "port to listen to", "port": ${port} },
      "root_iri": "${root}", "storage_root": "taps-root/", "jsonld_cache_dir": "jsonld-cache", "cache_dir": "cache",
      "cache_delay": 3600, "process_dir": "taps-process", "dir_graph_file": ".graph.ttl", "log_level": "warning",
      "media_path": ("files", "uploaded"), "allow_multiple_announcements": true }`,
  })
  const folder = write(join(cwd, 'taps-root/actors/ann'), actorFiles(ann, `${peer}bo`))
  const before = snapshot(folder)
  const certificate =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout server.key -out server.pem'
  await launch('openssl', ['req', ...certificate.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd }).exited

  const env = { TURNOUT_HTTPS__HOST: '127.0.0.1', TURNOUT_ALLOW_PRIVATE_ADDRESSES: 'true' }
  const run = (name, ...args) =>
    launch(process.execPath, [resolve(bin[name]), '-c', 'taps.json', ...args], { cwd }).exited
  const server = await startProgram(t, [resolve(bin.taps), '-c', 'taps.json'], { cwd, env })
  await until(() => server.output.stderr)
  t.match(server.output.stderr, /^[^\n]*TAPS actor ann.*turnout actor import taps-root.actors.ann[^\n]*\n$/)

  const imported = await turnout(['actor', 'import', '-c', 'taps.json', 'taps-root/actors/ann/'], { cwd })
  t.match(imported.stdout.trim().split('\n'), [
    `Imported ${ann}, with its key ${ann}#old-key`,
    'objects: 3, activities: 6, followers: 1, following: 0',
    /^Not read: .*\.tokens: It is not Turtle$/,
    /^Not read: .*inbox.9: /,
    /^Not read: .*8\.ttl: .*line 3/,
  ])
  t.strictSame(snapshot(folder), before)

  t.has(await run('taps_create_actor', 'bea'), { code: 0 })
  const token = (await run('taps_add_token', 'ann', 'script')).stdout.trim()
  const curl = async (...args) => {
    const { stdout } = await launch('curl', ['-s', '--noproxy', '*', '--cacert', 'server.pem', ...args], { cwd }).exited
    return JSON.parse(stdout)
  }
  const asAnn = (...args) => curl('-H', `Authorization: Bearer ${token}`, ...args)
  const post = (activity) =>
    asAnn('-H', 'Content-Type: application/json', '-d', JSON.stringify(activity), `${ann}/outbox`)

  t.has(await curl(`${root}actors/bea`), { preferredUsername: 'bea' })
  t.has(await curl(ann), {
    type: 'Service',
    name: "Ann's bot",
    'http://xmlns.com/foaf/0.1/nick': 'annie',
    publicKey: { id: `${ann}#old-key`, publicKeyPem: publicKey },
    endpoints: { uploadMedia: `${root}files/ann` },
  })
  t.has(await asAnn('-T', 'photo.png', `${root}files/ann/`), { url: `${root}files/ann/photo.png`, width: 80 })
  const announce = { type: 'Announce', object: `${ann}/objects/1`, to: `${ann}/followers` }
  t.has([await post(announce), await post(announce)], [{ type: 'Announce' }, { type: 'Announce' }])

  const { headers, body } = await until(() => deliveries[0])
  t.has(body, { type: 'Announce', object: `${ann}/objects/1` }, 'the import itself sent nothing')
  const parameter = (name) => new RegExp(`${name}="([^"]*)"`).exec(headers.signature)[1]
  const fields = { ...headers, '(request-target)': 'post /inbox' }
  const signed = parameter('headers')
    .split(' ')
    .map((name) => `${name}: ${fields[name]}`)
    .join('\n')
  t.equal(parameter('keyId'), `${ann}#old-key`)
  t.ok(verify('sha256', Buffer.from(signed), publicKey, Buffer.from(parameter('signature'), 'base64')))
})

t.test('an import, on a server whose file has no media_path', async (t) => {
  const { url, services } = await startServer(t, { media_path: undefined })
  const { actors, iris, tokens } = services.federation
  const take = (folder) => importActor({ ...services, actors, iris }, folder)
  const ann = `${url}actors/ann`
  const files = actorFiles(ann)

  await t.test('refuses a folder that cannot be taken whole, and says why', async (t) => {
    const { '.privkey.crt': _key, ...keyless } = files
    for (const [content, message] of [
      [{}, /\.graph\.ttl.*no such file.*one actor's folder/],
      [keyless, /Cannot read .*\.privkey\.crt/],
      [{ ...files, '.privkey.crt': 'lost' }, /private key is not/],
      [{ ...files, '.privkey.crt': newKeys(512).privateKey }, /is not the key that \.graph\.ttl publishes/],
      [{ ...files, '.graph.ttl': '<a> <b> "c" .' }, /describes no actor/],
      [{ ...files, '.graph.ttl': '\n<a> <b> ' }, /\.graph\.ttl: .*line 2/],
      [actorFiles('https://old.example/actors/ann'), /https:\/\/old.example\/actors\/ann.*set root_iri/],
    ]) {
      await t.rejects(take(write(temporaryFolder(), content)), { name: 'Refusal', message })
    }
    t.strictSame(await actors.list(), [])
  })

  await t.test('keeps old IRIs and audiences, and what was deleted or undone stays so', async (t) => {
    const renamed = join(temporaryFolder(), 'a copy')
    cpSync(write(temporaryFolder(), files), renamed, { recursive: true })
    await take(renamed)
    const read = async (path) => (await fetch(ann + path)).json()
    t.has(await read('/objects/1'), { id: `${ann}/objects/1`, content: 'Première', published: '2024-05-01T10:00:00Z' })
    const statuses = ['/objects/2', '/objects/3', '/outbox/5'].map(async (path) => (await fetch(ann + path)).status)
    t.strictSame(await Promise.all(statuses), [404, 410, 200])
    const { orderedItems } = await read('/outbox?page=first')
    t.strictSame(
      orderedItems.map(({ id }) => id.at(-1)),
      [...'75431'],
    )
    t.notMatch(JSON.stringify(orderedItems), /Regretted|older copy/)
    t.strictSame((await read('/followers?page=first')).orderedItems, ['https://peer.example/bo'])
    await t.rejects(take(renamed), { kind: 'conflict' })
  })

  await t.test('takes no uploads', async (t) => {
    const headers = { authorization: `Bearer ${await tokens.add(await actors.named('ann'), 'test')}` }
    t.equal(
      (await fetch(`${url}media/ann/a.png`, { method: 'PUT', body: await picture().png().toBuffer(), headers })).status,
      404,
    )
    t.notOk('uploadMedia' in (await (await fetch(ann)).json()).endpoints)
  })
})
