// Databases: sqlite, postgres
import { createPublicKey, generateKeyPairSync } from 'node:crypto'
import { Actors } from '#services/federation/actors/actors'
import { Tokens } from '#services/federation/actors/tokens'
import { Iris } from '#services/federation/iris'
import { systemClock } from '#services/time/clock'
import { testStore } from '../../support/store.js'
import t from '../../support/tap.js'

const root = 'https://turnout.example/club/'
const store = await testStore(t, root)
const actors = new Actors(store, new Iris({ root_iri: root }), systemClock)
const tokens = new Tokens(store, actors, systemClock)
const pem = (key, type) => key.export({ type, format: 'pem' })
const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
const privateKeyPem = pem(privateKey, 'pkcs1')
const ann = await actors.create({ name: 'Ann', privateKeyPem, keyId: `${root}actors/Ann#old` })

t.test('an actor is found by its name in any case, and keeps the key that it was given', async (t) => {
  t.match(await actors.find('aNN'), { iri: `${root}actors/Ann`, publicKeyPem: pem(publicKey, 'spki') })
  t.equal((await actors.signer(ann.iri)).keyId, `${root}actors/Ann#old`)
  await t.rejects(actors.create({ name: 'ann', privateKeyPem }), { kind: 'conflict' })
})

t.test('a bad name or key is refused', async (t) => {
  for (const name of ['', 'a b', '../x', 'a..b', '-a', 'é', '@instance', 'a'.repeat(65), 'turnout.example']) {
    await t.rejects(actors.create({ name, privateKeyPem }), { kind: 'invalid' }, name)
  }
  await t.rejects(actors.create({ name: 'bo', privateKeyPem: 'junk' }), { message: /PEM/ })
})

t.test('the instance actor has one key, and is not among the actors', async (t) => {
  const [signer, instance] = await Promise.all([actors.signer(), actors.instance()])
  t.equal(signer.keyId, `${root}actor#main-key`)
  t.equal(pem(createPublicKey(signer.privateKey), 'spki'), instance.publicKeyPem)
  t.strictSame(await actors.counts(), { actors: 1, posts: 0 })
})

t.test('a token names its actor until it is revoked', async (t) => {
  await actors.create({ name: 'cy', privateKeyPem })
  const token = await tokens.add(ann, 'bot')
  t.equal((await tokens.authenticate(token)).iri, ann.iri)
  for (const wrong of [token.replace('Ann/', 'cy/'), `${token}/`, 'Ann/', 'Ann', '']) {
    t.equal(await tokens.authenticate(wrong), undefined)
  }
  await t.rejects(tokens.add(ann, 'bot'), { kind: 'conflict' })
  await tokens.revoke(ann, 'bot')
  t.equal(await tokens.authenticate(token), undefined)
})
