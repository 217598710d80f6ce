// Databases: sqlite, postgres if thorough
import { createHash, createPublicKey, generateKeyPairSync, sign } from 'node:crypto'
import { toBase58 } from '@exodus/bytes/base58.js'
import { parseHandle } from '#services/federation/remote/handle'
import { cavage } from '#services/federation/signatures/cavage'
import { rfc9421 } from '#services/federation/signatures/rfc9421'
import { ServerFailure } from '#services/refusal'
import { pruneStrangers } from '#services/store/transport/remote-actors'
import { keyPair, RemotePeer } from '../../support/remote-peer.js'
import t from '../../support/tap.js'
import { ROOT, testTransport } from '../../support/transport.js'

const HOUR = 3_600_000
const body = Buffer.from('{"type":"Like"}')
const sha = (bits, bytes = body) => createHash(`sha${bits}`).update(bytes).digest('base64')
const received = (fields, more) => ({
  method: 'POST',
  target: '/inbox?a=1',
  header: (name) => fields[name],
  body,
  ...more,
})
const serving = (type, document) => (_, response) =>
  response.writeHead(200, { 'content-type': type }).end(JSON.stringify(document))
const failing = (status, fields) => (_, response) => response.writeHead(status, fields).end()

async function setUp(t, settings) {
  const transport = await testTransport(t, settings)
  const verify = async (signer) => {
    const request = { method: 'POST', url: new URL('inbox?a=1', ROOT), body }
    return (await transport.verifier.verify(received(await cavage.sign(request, signer, transport.clock.now())))).id
  }
  return { ...transport, verify, peer: await RemotePeer.start(t) }
}

t.test('signatures, written here without our signer', async (t) => {
  const { verifier, clock, peer } = await setUp(t)
  const edwards = generateKeyPairSync('ed25519')
  const raw = Buffer.from(edwards.publicKey.export({ format: 'jwk' }).x, 'base64url')
  const edwardsId = `${peer.url}users/bob#ed25519`
  const publicKeyMultibase = `z${toBase58(Buffer.concat([Buffer.from([0xed, 1]), raw]))}`
  const bob = peer.actor('bob', { assertionMethod: [{ id: edwardsId, type: 'Multikey', publicKeyMultibase }] })
  const seconds = Math.floor(clock.now() / 1000)
  const date = (offset = 0) => new Date(clock.now() + offset).toUTCString()
  const usual = {
    host: 'turnout.example',
    date: date(),
    digest: `SHA-256=${sha(256)}`,
    'content-digest': `sha-256=:${sha(256)}:`,
  }
  const seal = (lines, key) =>
    sign(key.asymmetricKeyType === 'rsa' ? 'sha256' : null, Buffer.from(lines.join('\n')), key).toString('base64')

  const draft = ({
    covers = '(request-target) host date digest',
    label = 'algorithm="rsa-sha256",',
    values,
    sent,
    ...more
  }) => {
    const all = { ...usual, '(request-target)': 'post /inbox?a=1', '(created)': seconds, ...values }
    const sealed = seal(
      covers.split(' ').map((name) => `${name}: ${all[name]}`),
      bob.signer.privateKey,
    )
    const signature = `keyId="${bob.signer.keyId}",${label}headers="${covers}",signature="${sealed}"`
    return received({ ...all, signature, ...sent }, more)
  }
  const message = ({
    covers = '@method @target-uri content-digest',
    parameters = '',
    created = seconds,
    values,
    sent,
    key = bob.signer,
    ...more
  }) => {
    const derived = {
      '@method': 'POST',
      '@target-uri': `${ROOT}inbox?a=1`,
      '@authority': usual.host,
      '@path': '/inbox',
      '@query': '?a=1',
    }
    const all = { ...usual, ...derived, ...values }
    const names = covers.split(' ')
    const input = `(${names.map((name) => `"${name}"`).join(' ')});created=${created};keyid="${key.keyId}"${parameters}`
    const sealed = seal(
      [...names.map((name) => `"${name}": ${all[name]}`), `"@signature-params": ${input}`],
      key.privateKey,
    )
    return received({ ...all, 'signature-input': `a=${input}`, signature: `a=:${sealed}:`, ...sent }, more)
  }

  for (const [name, request] of Object.entries({
    cavage: draft({}),
    'hs2019 with (created)': draft({
      covers: '(request-target) (created) host digest',
      label: `algorithm="hs2019", created=${seconds},`,
    }),
    'no algorithm': draft({ label: '' }),
    'no query in the target': draft({ values: { '(request-target)': 'post /inbox' } }),
    'a Host that a proxy rewrote': draft({ sent: { host: 'localhost:10000' } }),
    'a Host with the default port': draft({ values: { host: 'turnout.example:443' } }),
    'two digests': draft({ values: { digest: `md5=x, sha-512=${sha(512)}` } }),
    'a clock 59 minutes behind': draft({ values: { date: date(60_000 - HOUR) } }),
    'a GET': draft({
      covers: '(request-target) host date',
      values: { '(request-target)': 'get /inbox?a=1' },
      method: 'GET',
      body: undefined,
    }),
    'RFC 9421': message({ parameters: ';alg="rsa-v1_5-sha256";tag="a;b,c"' }),
    'RFC 9421 by parts': message({ covers: '@method @authority @path @query content-digest' }),
    'a whole URL as the target': message({ target: `${ROOT}inbox?a=1` }),
    'a whole URL as the target of cavage': draft({ target: `${ROOT}inbox?a=1` }),
    Ed25519: message({ key: { keyId: edwardsId, privateKey: edwards.privateKey }, parameters: ';alg="ed25519"' }),
  })) {
    t.equal(await verifier.verify(request).then(({ id }) => id, String), bob.id, name)
  }
  t.equal(peer.requests.length, 1, 'the actor was fetched once')

  for (const [request, cause] of [
    [received({}), /needs an HTTP signature/],
    [draft({ sent: { signature: 'keyId="a' } }), /cannot be parsed/],
    [draft({ label: 'keyId="https://other.example/",' }), /repeats the parameter keyId/],
    [draft({ label: 'algorithm="hmac-sha256",' }), /algorithm must be/],
    [draft({ covers: '(request-target) host date' }), /must cover a digest/],
    [draft({ covers: '(request-target) date digest' }), /must cover host/],
    [draft({ covers: '(request-target) host digest' }), /must cover date/],
    [draft({ covers: 'host date digest' }), /must cover \(request-target\)/],
    [draft({ covers: '(request-target) host date digest accept' }), /accept, which the request lacks/],
    [draft({ body: Buffer.from('{}') }), /digest does not match/],
    [draft({ body: Buffer.alloc(0) }), /digest does not match/],
    [draft({ values: { digest: 'md5=x' } }), /SHA-256 or SHA-512/],
    [draft({ values: { date: date(-HOUR - 1000) } }), /within an hour/],
    [draft({ values: { date: date(HOUR + 1000) } }), /within an hour/],
    [draft({ values: { date: 'today' } }), /within an hour/],
    [draft({ values: { host: 'other.example' } }), /this request to turnout.example/],
    [draft({ target: '/other?a=1' }), /not one by/],
    [message({ sent: { 'signature-input': '(' } }), /cannot be parsed/],
    [message({ sent: { signature: 'b=:AA==:' } }), /not whole/],
    [message({ parameters: `;created=${seconds}` }), /repeats a parameter/],
    [message({ parameters: `;expires=${seconds - 3601}` }), /expired/],
    [message({ parameters: ';alg="ed25519"' }), /not one by/],
    [message({ parameters: ';alg="rsa-sha256"' }), /algorithm must be/],
    [message({ parameters: `;expires="${seconds + 60}"` }), /whole numbers/],
    [message({ covers: '@method @target-uri content-digest Date', values: { Date: date() } }), /covers Date/],
    [message({ created: seconds - 3601 }), /within an hour/],
    [message({ covers: '@method @target-uri' }), /must cover a digest/],
    [message({ covers: '@method @path @query content-digest' }), /must cover @method and @target-uri/],
    [message({ covers: '@method @authority @path content-digest' }), /must cover @method and @target-uri/],
    [message({ values: { '@target-uri': 'https://other.example/inbox?a=1' } }), /not one by/],
    [message({ body: Buffer.from('{}') }), /digest does not match/],
  ]) {
    await t.rejects(verifier.verify(request), { kind: 'unauthenticated', message: cause }, String(cause))
  }
})

t.test("RFC 9421's own examples", async (t) => {
  const spki = (text) => createPublicKey({ key: Buffer.from(text, 'base64'), format: 'der', type: 'spki' })
  const fields = {
    date: 'Tue, 20 Apr 2021 02:07:55 GMT',
    accept: 'application/json, */*',
    forwarded: 'for=192.0.2.123;host=example.com;proto=https',
    'content-type': 'application/json',
    'content-length': '18',
    'content-digest':
      'sha-512=:WZDPaVn/7XgHaAy8pmojAkGWoRx2UFChF41A2svX+TaPm+AbwAgBWnrIiYllu7BNNyealdVLvRwEmTHWXvJwew==:',
  }
  const post = { method: 'POST', body: Buffer.from('{"hello": "world"}') }
  // The last two leave the query uncovered, which we refuse, so they come without one.
  for (const { name, url, request, input, signature, key } of [
    {
      name: 'B.2.3, RSA-PSS with no alg',
      url: 'https://example.com/foo?param=Value&Pet=dog',
      request: post,
      input:
        '("date" "@method" "@path" "@query" "@authority" "content-type" "content-digest" "content-length");created=1618884473;keyid="test-key-rsa-pss"',
      signature:
        'bbN8oArOxYoyylQQUU6QYwrTuaxLwjAC9fbY2F6SVWvh0yBiMIRGOnMYwZ/5MR6fb0Kh1rIRASVxFkeGt683+qRpRRU5p2voTp768ZrCUb38K0fUxN0O0iC59DzYx8DFll5GmydPxSmme9v6ULbMFkl+V5B1TP/yPViV7KsLNmvKiLJH1pFkh/aYA2HXXZzNBXmIkoQoLd7YfW91kE9o/CCoC1xMy7JA1ipwvKvfrs65ldmlu9bpG6A9BmzhuzF8Eim5f8ui9eH8LZH896+QIF61ka39VBrohr9iyMUJpvRX2Zbhl5ZJzSRxpJyoEZAFL2FUo5fTIztsDZKEgM4cUA==',
      key: spki(
        'MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAr4tmm3r20Wd/PbqvP1s2+QEtvpuRaV8Yq40gjUR8y2Rjxa6dpG2GXHbPfvMs8ct+Lh1GH45x28Rw3Ry53mm+oAXjyQ86OnDkZ5N8lYbggD4O3w6M6pAvLkhk95AndTrifbIFPNU8PPMO7OyrFAHqgDsznjPFmTOtCEcN2Z1FpWgchwuYLPL+Wokqltd11nqqzi+bJ9cvSKADYdUAAN5WUtzdpiy6LbTgSxP7ociU4Tn0g5I6aDZJ7A8Lzo0KSyZYoA485mqcO0GVAdVw9lq4aOT9v6d+nb4bnNkQVklLQ3fVAvJm+xdDOp9LCNCN48V2pnDOkFV6+U9nV5oyc6XI2wIDAQAB',
      ),
    },
    {
      name: '4.3, RSA v1.5',
      url: 'https://origin.host.internal.example/foo',
      request: post,
      input:
        '("@method" "@authority" "@path" "content-digest" "content-type" "content-length" "forwarded");created=1618884480;keyid="test-key-rsa";alg="rsa-v1_5-sha256";expires=1618884540',
      signature:
        'S6ZzPXSdAMOPjN/6KXfXWNO/f7V6cHm7BXYUh3YD/fRad4BCaRZxP+JH+8XY1I6+8Cy+CM5g92iHgxtRPz+MjniOaYmdkDcnL9cCpXJleXsOckpURl49GwiyUpZ10KHgOEe11sx3G2gxI8S0jnxQB+Pu68U9vVcasqOWAEObtNKKZd8tSFu7LB5YAv0RAGhB8tmpv7sFnIm9y+7X5kXQfi8NMaZaA8i2ZHwpBdg7a6CMfwnnrtflzvZdXAsD3LH2TwevU+/PBPv0B6NMNk93wUs/vfJvye+YuI87HU38lZHowtznbLVdp770I6VHR6WfgS9ddzirrswsE1w5o0LV/g==',
      key: spki(
        'MIIBIjANBgkqhkiG9w0BAQEFAAOCAQ8AMIIBCgKCAQEAhAKYdtoeoy8zcAcR874L8cnZxKzAGwd7v36APp7Pv6Q2jdsPBRrwWEBnez6d0UDKDwGbc6nxfEXAy5mbhgajzrw3MOEt8uA5txSKobBpKDeBLOsdJKFqMGmXCQvEG7YemcxDTRPxAleIAgYYRjTSd/QBwVW9OwNFhekro3RtlinV0a75jfZgkne/YiktSvLG34lw2zqXBDTC5NHROUqGTlML4PlNZS5Ri2U4aCNx2rUPRcKIlE0PuKxI4T+HIaFpv8+rdV6eUgOrB2xeI1dSFFn/nnv5OoZJEIB+VmuKn3DCUcCZSFlQPSXSfBDiUGhwOw76WuSSsf1D4b/vLoJ10wIDAQAB',
      ),
    },
    {
      name: 'B.4, Ed25519',
      url: 'https://example.org/demo',
      request: { method: 'GET' },
      input: '("@method" "@path" "@authority" "accept");created=1618884473;keyid="test-key-ed25519"',
      signature: 'ZT1kooQsEHpZ0I1IjCqtQppOmIqlJPeo7DHR3SoMn0s5JZ1eRGS0A+vyYP9t/LXlh5QMFFQ6cpLt2m0pmj3NDA==',
      key: spki('MCowBQYDK2VwAyEAJrQLj5P/89iXES9+vFgrIy29clF9CC/oPPsw3c5D0bs='),
    },
  ]) {
    const { pathname, search } = new URL(url)
    const signed = { ...fields, 'signature-input': `sig=${input}`, signature: `sig=:${signature}:` }
    const message = { ...request, target: pathname + search, header: (name) => signed[name] }
    const holdsAt = (root) => rfc9421.read(message, new URL(root), 1_618_884_500_000).isBy(key)
    t.strictSame([holdsAt(url), holdsAt(ROOT)], [true, false], name)
  }
})

t.test('a keyId may be the actor, a key of its own or a stub, and the PEM PKCS#1', async (t) => {
  const { verify, peer } = await setUp(t)
  const { pem, publicKey, privateKey } = keyPair()
  const at = (path) => peer.url + path
  const withKey = (name, key) => peer.actor(name, { publicKey: key }).id

  t.equal(await verify({ keyId: peer.actor('ann').id, privateKey }), at('users/ann'))
  peer.publish({ id: at('keys/1'), owner: withKey('bob', at('keys/1')), publicKeyPem: pem })
  t.equal(await verify({ keyId: at('keys/1'), privateKey }), at('users/bob'))
  const key = { id: at('users/cy/main-key'), publicKeyPem: publicKey.export({ type: 'pkcs1', format: 'pem' }) }
  peer.documents.set('/users/cy/main-key', { id: withKey('cy', key), type: 'Person', publicKey: key })
  t.equal(await verify({ keyId: key.id, privateKey }), at('users/cy'))
})

t.test("nobody can sign in another's name", async (t) => {
  const { verify, peer } = await setUp(t)
  const other = await RemotePeer.start(t)
  const victim = peer.actor('victim')
  const { pem, privateKey } = keyPair(1)
  const forged = (keyId) => ({ ...victim.document, publicKey: { id: keyId, owner: victim.id, publicKeyPem: pem } })

  other.publish({ id: `${other.url}key`, owner: victim.id, publicKeyPem: pem })
  other.documents.set('/copy', forged(`${other.url}copy#key`))
  peer.documents.set('/upload', forged(`${peer.url}upload#key`))
  peer.documents.set('/redirect', failing(302, { location: `${other.url}copy` }))
  for (const [keyId, message] of [
    [`${other.url}key`, /does not list/],
    [`${other.url}copy#key`, /its id is not on/],
    [`${peer.url}upload#key`, /does not list/],
    [`${peer.url}redirect#key`, /its id is not on/],
    [`${ROOT}actor#main-key`, /one of our own/],
    ['key-1', /keyId must be/],
  ]) {
    await t.rejects(verify({ keyId, privateKey }), { kind: 'unauthenticated', message }, keyId)
  }

  const claims = [
    { id: `${other.url}users/thief#main-key`, publicKeyPem: pem },
    { id: victim.signer.keyId, publicKeyPem: keyPair().pem },
  ]
  await verify(other.actor('thief', { publicKey: claims }, keyPair(1)).signer)
  t.equal(await verify(victim.signer), victim.id, "listing another's key does not take it over")
})

t.test('the key cache follows the peer', async (t) => {
  const { verify, peer, peers, store, clock } = await setUp(t)
  const old = peer.actor('bob')
  await Promise.all([verify(old.signer), verify(old.signer)])
  t.equal(peer.requests.length, 1, 'requests at one time share a fetch')
  const bob = peer.actor('bob', {}, keyPair(1))
  t.equal(await verify(bob.signer), bob.id, 'a new key is fetched')
  await t.rejects(verify(old.signer), { kind: 'unauthenticated' }, 'and the old one is void')

  clock.advance(HOUR)
  peer.documents.set('/users/bob', failing(410))
  t.equal(await verify(bob.signer), bob.id, 'a deleted actor can still sign its Delete')
  await store.write((transaction) => peers.forget(transaction, bob.id))
  await t.rejects(verify(bob.signer), { kind: 'unauthenticated', message: /410/ }, 'until it is forgotten')

  peer.documents.set('/users/bob', failing(502))
  await t.rejects(verify(bob.signer), { kind: 'unavailable' }, 'a key out of reach is no bad signature')
  await verify(peer.actor('bob').signer)
  clock.advance(HOUR)
  peer.actor('bob', { publicKey: [] })
  await t.rejects(verify(old.signer), { kind: 'unauthenticated' }, 'a withdrawn key lasts no longer than cache_delay')
})

t.test('strangers cannot make us fetch or store without bound', async (t) => {
  const { verify, peer, peers, store, clock } = await setUp(t)
  const { id, signer } = peer.actor('bob')
  for (let n = 0; n < 20; n++) await verify({ ...signer, keyId: `${id}#${n}` }).catch(() => {})
  t.equal(peer.requests.length, 5, 'of one document')
  for (let n = 0; n < 130; n++) await verify({ ...signer, keyId: `${id}/${n}` }).catch(() => {})
  t.equal(peer.requests.length, 120, 'of one host')
  clock.advance(60_000)

  const wordy = await peers.actor(peer.actor('wordy', { summary: 'a'.repeat(100_000), name: 'W' }).id)
  t.match(wordy.document, { name: 'W', summary: undefined })
  clock.advance(1)
  const newest = await peers.actor(peer.actor('newest').id)
  await store.write((transaction) => pruneStrangers(transaction, 1))
  const left = await Promise.all([id, wordy.id, newest.id].map((iri) => peers.known(iri)))
  t.strictSame(left.map(Boolean), [false, false, true], 'old strangers go')
})

t.test('a fetch is signed, and cached for its signer for cache_delay', async (t) => {
  const { peers, peer, clock, signers } = await setUp(t, { cache_delay: 60 })
  const note = peer.publish({ id: `${peer.url}note?a=1`, type: 'Note' })
  t.strictSame(await peers.fetch(note.id), note)
  await peers.fetch(note.id)
  await peers.fetch(note.id, { signer: await signers.signer(`${ROOT}ann`) })
  await peers.fetch(note.id, { fresh: true })
  clock.advance(60_000)
  await peers.fetch(note.id)
  const signatures = peer.requests.map((request) => cavage.read(request, new URL(peer.url), clock.now()))
  t.strictSame(
    signatures.map(({ keyId }) => keyId),
    ['actor', 'ann', 'actor', 'actor'].map((name) => `${ROOT}${name}#main-key`),
  )
  t.ok(signatures.every((signature) => signature.isBy(keyPair().publicKey)))
})

t.test('a fetch believes only ActivityPub from its origin', async (t) => {
  const peer = await RemotePeer.start(t)
  const { peers } = await testTransport(t, { root_iri: `${peer.url}ours/` })
  const id = `${peer.url}a`
  for (const [answer, kind, message] of [
    [serving('application/json', { id }), 'upstream', /not served as/],
    [serving('application/ld+json', { id }), 'upstream', /not served as/],
    [{ id: 'https://other.example/a' }, 'upstream', /id is not on/],
    [{ id: `${peer.url}ours/a` }, 'upstream', /an id of ours/],
    [{ id, name: 1 }, 'upstream', /name must be/],
    [failing(404), 'missing', /404/],
    [failing(410), 'gone', /410/],
    [failing(403), 'forbidden', /403/],
    [failing(503), 'unavailable', /503/],
    [(_, response) => response.destroy(), 'unavailable', /cut the connection/],
  ]) {
    peer.documents.set('/a', answer)
    await t.rejects(peers.fetch(id), { kind, message }, String(message))
  }
  peer.documents.set(
    '/a',
    serving('application/ld+json;profile="https://www.w3.org/ns/activitystreams"; charset=utf-8', { id }),
  )
  t.strictSame(await peers.fetch(id), { id })
  const strict = await testTransport(t, { allow_private_addresses: false })
  await t.rejects(strict.peers.fetch(id), { message: /needs https/ })
})

t.test('a GET that is refused with cavage is tried with RFC 9421, and teaches nothing', async (t) => {
  const { peers, peer, clock } = await setUp(t)
  const id = `${peer.url}a`
  peer.documents.set('/a', (request, response) =>
    (request.header('signature-input') ? serving('application/activity+json', { id }) : failing(401))(
      request,
      response,
    ),
  )
  await peers.fetch(id)
  await peers.fetch(id, { fresh: true })
  t.strictSame(
    peer.requests.map(({ headers }) => 'signature-input' in headers),
    [false, true, false, true],
  )
  t.ok(rfc9421.read(peer.requests[1], new URL(peer.url), clock.now()).isBy(keyPair().publicKey))
})

t.test('a handle is resolved however it is written', async (t) => {
  const { peers, peer } = await setUp(t)
  const { id, inbox } = peer.actor('bob', { endpoints: { sharedInbox: `${peer.url}inbox` } })
  const handle = `bob@${peer.host}`
  for (const text of [handle, `@${handle}`, `acct:${handle}`, ` !${handle}\n`, id]) {
    t.match(await peers.resolve(text), { id, inbox, handle, sharedInbox: `${peer.url}inbox` }, text)
  }
  t.strictSame(parseHandle('Zoë@Bücher.Example'), { name: 'Zoë', host: 'xn--bcher-kva.example' })
  await t.rejects(peers.resolve(`nobody@${peer.host}`), { kind: 'missing' })
  await t.rejects(peers.resolve('bob'), { kind: 'invalid', message: /name@host/ })
  await t.rejects(peers.resolve(peer.publish({ id: `${peer.url}note` }).id), { message: /not an actor/ })
})

t.test("Lemmy's ! finds the community that shares a person's name", async (t) => {
  const { peers, peer } = await setUp(t)
  const links = ['Person', 'Group'].map((type) => ({
    rel: 'self',
    type: 'application/activity+json',
    href: peer.url + type,
    properties: { 'https://www.w3.org/ns/activitystreams#type': type },
  }))
  peer.documents.set('/.well-known/webfinger', serving('application/jrd+json', { links }))
  t.strictSame(
    [await peers.locate(`@news@${peer.host}`), await peers.locate(`!news@${peer.host}`)],
    links.map(({ href }) => href),
  )
})

t.test('our own full disk is no fault of the signer', async (t) => {
  const { verify, peer, store } = await setUp(t)
  const { id, signer } = peer.actor('bob')
  store.write = () => Promise.reject(new ServerFailure('no-space', 'The disk is full'))
  await t.rejects(verify(signer), { kind: 'no-space' })
  delete store.write
  t.equal(await verify(signer), id)
})
