// Databases: sqlite, postgres if thorough
import { answerOf, Client } from '../../support/actors.js'
import { freePort } from '../../support/loopback.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const port = await freePort()
const host = `127.0.0.1:${port}`
const root = `http://${host}/social/`
const server = await startServer(t, { root_iri: root, http: { host: '127.0.0.1', port } })
const ann = await Client.create(server, 'Ann', { profile: { icon: { type: 'Image', url: `${root}ann.png` } } })
const get = (path, accept = '*/*') =>
  answerOf(fetch(new URL(path, `http://${host}/.well-known/`), { headers: { accept } }))
const finger = (resource, accept) => get(`webfinger?${new URLSearchParams({ resource })}`, accept)

t.test('WebFinger finds an actor however it is named, at the root of the host', async (t) => {
  const self = { rel: 'self', type: 'application/activity+json', href: ann.id }
  const page = { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: ann.id }
  const avatar = { rel: 'http://webfinger.net/rel/avatar', href: `${root}ann.png` }
  for (const resource of [
    `acct:Ann@${host}`,
    `acct:ann@${host}`,
    `acct:%61nn@${host}`,
    `@ann@${host}`,
    'acct:ann@127.0.0.1',
    ann.id,
  ]) {
    const { json } = await finger(resource)
    t.strictSame(json, { subject: `acct:Ann@${host}`, aliases: [ann.id], links: [self, page, avatar] }, resource)
  }
  const { headers } = await finger(ann.id, 'application/activity+json')
  t.equal(headers.get('content-type'), 'application/jrd+json')
  t.equal(headers.get('access-control-allow-origin'), '*')
  t.strictSame((await get(`webfinger?resource=${ann.id}&rel=self&rel=${avatar.rel}`)).json.links, [self, avatar])
  t.strictSame((await get(`webfinger?resource=${ann.id}&rel=other`)).json.links, [])
})

t.test('WebFinger finds the instance actor', async (t) => {
  for (const resource of [`acct:${host}@${host}`, `${root}actor`, `http://${host}`]) {
    t.match(
      (await finger(resource)).json,
      { subject: `acct:${host}@${host}`, links: [{ href: `${root}actor` }] },
      resource,
    )
  }
})

t.test('WebFinger tells a bad question from an unknown name', async (t) => {
  const gone = await Client.create(server, 'gone')
  await server.services.federation.profiles.delete(gone.actor)
  for (const [query, status] of [
    ['', 400],
    ['resource=', 400],
    ['resource=ann', 400],
    [`resource=${ann.id}&resource=${ann.id}`, 400],
    [`resource=acct:nobody@${host}`, 404],
    ['resource=acct:ann', 400],
    [`resource=acct:ann@@${host}`, 400],
    [`resource==acct:ann@${host}`, 400],
    [`resource=acct:a%00n@${host}`, 400],
    [`resource=acct:a%2500n@${host}`, 404],
    [`resource=acct:a%25n@${host}`, 404],
    [`resource=mailto:ann@${host}`, 404],
    ['resource=acct:ann@other.example', 404],
    [`resource=${ann.outbox}`, 404],
    [`resource=acct:gone@${host}`, 410],
  ]) {
    const answer = await get(`webfinger?${query}`)
    t.strictSame([answer.status, answer.headers.get('access-control-allow-origin')], [status, '*'], query)
  }
})

t.test('host-meta leads to WebFinger', async (t) => {
  const [, template] = /<Link rel="lrdd" [^>]*template="([^"]*)"/.exec((await get('host-meta')).text)
  t.equal((await get(template.replace('{uri}', ann.id))).json.subject, `acct:Ann@${host}`)
  t.equal((await get('host-meta', 'application/json')).json.links[0].template, template)
})

t.test('NodeInfo counts actors and public posts', async (t) => {
  await ann.note()
  await ann.note({ to: [] })
  const { links } = (await get('nodeinfo')).json
  t.equal(links.length, 2)
  for (const { rel, href } of links) {
    const { json, headers } = await get(href, 'application/json')
    t.equal(headers.get('content-type'), `application/json; profile="${rel}#"`)
    t.has(json, {
      version: rel.slice(-3),
      software: { name: 'turnout' },
      usage: { users: { total: 1 }, localPosts: 1 },
    })
  }
  t.equal((await get('nodeinfo/1.0')).status, 404)
})
