import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createProgram } from '#bin/cli'
import { PUBLIC } from '#services/federation/vocabulary/document'
import { answerOf, Client, settled } from '../support/actors.js'
import { configFile, launch, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { RemotePeer, signedFetch } from '../support/remote-peer.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const server = await startServer(t)
const peer = await RemotePeer.start(t)
const config = configFile(server.settings)
const host = new URL(server.url).host
const [ann, cy] = [await Client.create(server, 'ann'), await Client.create(server, 'cy')]
const bob = peer.actor('bob')
const get = async (iri) => (await ann.request(iri)).json
const logged = t.capture(console, 'log')
const warned = t.capture(console, 'error')

/** Runs a command in this process, beside the server, and gives what it printed. */
async function run(...args) {
  await createProgram()
    .exitOverride()
    .parseAsync([...args, '-c', config], { from: 'user' })
  return logged.args().join('\n')
}

t.test('an actor is created, shown, edited and deleted', async (t) => {
  const id = `${server.url}actors/Club`
  t.match(
    await run('actor', 'create', 'Club', '--name', 'A & B', '--summary', '1 < 2', '--type', 'group'),
    /policy: followers/,
  )
  const created = await get(id)
  t.match(created, { type: 'Group', name: 'A & B', summary: '<p>1 &lt; 2</p>' })
  t.strictSame(JSON.parse(await run('actor', 'show', 'club')), created)

  const file = join(temporaryFolder(), 'club.ttl')
  const turtle = (await run('actor', 'show', 'club', '--turtle')).replace('A & B', 'Café')
  writeFileSync(file, `\ufeff${turtle.replaceAll('\n', '\r\n')}`, 'utf16le')
  await run('actor', 'edit', 'club', '--file', file)
  const edited = await get(id)
  t.strictSame(edited, { ...created, name: 'Café', updated: edited.updated })

  await run('actor', 'edit', 'club', '--summary', '', '--manually-approves-followers', '--inbox', 'open')
  t.match(await get(id), { name: 'Café', summary: undefined, manuallyApprovesFollowers: true })
  await run('actor', 'edit', 'club', '--name', 'Club')
  t.equal((await get(id)).manuallyApprovesFollowers, true)
  await run('actor', 'edit', 'club', '--no-manually-approves-followers')
  t.equal((await get(id)).manuallyApprovesFollowers, false)
  t.strictSame(JSON.parse(await run('actor', 'list', '--json'))[1], {
    name: 'Club',
    handle: `Club@${host}`,
    id,
    inbox: 'open',
  })

  await run('actor', 'delete', 'club')
  t.match(await answerOf(fetch(id)), { status: 410, json: { type: 'Tombstone', formerType: 'Group' } })
  await t.rejects(run('actor', 'create', 'club'), /never reused/)
})

t.test('a token works until it is revoked', async (t) => {
  const client = new Client(ann.actor, await run('token', 'add', 'ann', 'phone'))
  t.equal((await client.request(ann.inbox)).status, 200)
  t.match(JSON.parse(await run('token', 'list', 'ann', '--json')), [{ name: 'phone' }, { name: 'test' }])
  await run('token', 'revoke', 'ann', 'phone')
  t.equal((await client.request(ann.inbox)).status, 401)
})

t.test('a reply is no more public than its parent, unless it is asked to be', async (t) => {
  const reply = async (parent, ...flags) => {
    const { to, cc } = await get(await run('post', 'ann', 'Yes', '--reply-to', parent.id, ...flags))
    return [to, cc]
  }
  const authors = [
    [cy.id, cy.followers, (addressing) => cy.note(addressing)],
    [
      bob.id,
      bob.document.followers,
      (addressing, name) => peer.publish({ id: peer.url + name, type: 'Note', attributedTo: bob.id, ...addressing }),
    ],
  ]
  for (const [author, followers, post] of authors) {
    for (const [name, addressing, expected] of [
      ['public', { to: PUBLIC }, [[PUBLIC], [ann.followers, author]]],
      ['unlisted', { to: followers, cc: PUBLIC }, [[ann.followers], [PUBLIC, author]]],
      ['followers', { to: followers, cc: ann.id }, [[ann.followers], [author]]],
      ['direct', { to: ann.id }, [[author], undefined]],
    ]) {
      t.strictSame(await reply(await post(addressing, name)), expected, name)
    }
  }
  const own = await ann.note({ to: cy.id, bcc: bob.id })
  t.strictSame(await reply(own), [[cy.id], undefined])
  t.strictSame(await reply(own, '--visibility', 'public'), [[PUBLIC], [ann.followers]])
})

t.test('a post makes links, tags and its audience from plain text', async (t) => {
  const text = `Hi @bob@${peer.host}, @cy & @nobody@${peer.host}!\r\n<b> me@mail.example #1 #Café\r\n\r\n(https://a.example/x_(y)?a=1&b#c).`
  const note = await get(await run('post', 'ann', text, '--summary', 'Q&A <b>'))
  const paragraphs = [
    `<p>Hi <a href="${bob.id}">@bob@${peer.host}</a>, <a href="${cy.id}">@cy</a> &amp; @nobody@${peer.host}!<br>`,
    `&lt;b&gt; me@mail.example #1 <a href="${server.url}public?tag=caf%C3%A9">#Café</a></p>`,
    '<p>(<a href="https://a.example/x_(y)?a=1&amp;b#c">https://a.example/x_(y)?a=1&amp;b#c</a>).</p>',
  ]
  t.equal(note.content.replace(/ (class|rel)="[^"]*"/g, ''), paragraphs.join(''))
  t.strictSame(
    note.tag.map(({ type, name }) => `${type} ${name}`),
    [`Mention @bob@${peer.host}`, `Mention @cy@${host}`, 'Hashtag #Café'],
  )
  t.strictSame([note.to, note.cc, note.summary], [[PUBLIC], [ann.followers, bob.id, cy.id], 'Q&A &lt;b>'])
  t.match(warned.args().join(), /@nobody@.* stays text/)
  t.ok(
    await until(() => peer.delivered.find(({ activity }) => activity.object.id === note.id)),
    'the running server delivers it',
  )

  const parent = peer.publish({ id: `${peer.url}notes/1`, type: 'Note', attributedTo: bob.id })
  const audiences = {
    unlisted: [[ann.followers], [PUBLIC, bob.id]],
    followers: [[ann.followers], [bob.id]],
    direct: [[bob.id], undefined],
  }
  for (const [visibility, audience] of Object.entries(audiences)) {
    const { to, cc, inReplyTo, tag } = await get(
      await run('post', 'ann', 'Yes', '--reply-to', parent.id, '--visibility', visibility),
    )
    t.strictSame([to, cc, inReplyTo, tag[0].name], [...audience, parent.id, `@bob@${peer.host}`], visibility)
  }
  const piped = await turnout(['post', 'ann', '-', '-c', config], { input: Buffer.from('\ufeffcafé\r\n', 'utf16le') })
  t.equal((await get(piped.stdout.trim())).content, '<p>café</p>')
})

t.test('following, approving and blocking go by handle', async (t) => {
  const handle = `bob@${peer.host}`
  await run('follow', 'ann', `@cy@${host}`)
  t.strictSame(await ann.items(ann.following), [cy.id])
  await run('unfollow', 'ann', cy.id)
  t.strictSame(await ann.items(ann.following), [])
  t.equal(await run('follow', 'ann', handle), `Asked to follow ${bob.id}`)
  await settled(server)
  t.equal(await run('unfollow', 'ann', handle), `Unfollowed ${bob.id}`)

  const picky = await Client.create(server, 'picky', { profile: { manuallyApprovesFollowers: true } })
  let serial = 0
  const ask = async () =>
    (
      await signedFetch(picky.inbox, bob, {
        id: `${bob.id}/${++serial}`,
        type: 'Follow',
        actor: bob.id,
        object: picky.id,
      })
    ).status
  await ask()
  await cy.send({ type: 'Follow', object: picky.id })
  t.match(JSON.parse(await run('requests', 'picky', '--json')), [{ actor: bob.id, handle }, { actor: cy.id }])
  await run('requests', 'picky', '--accept', handle, '--reject', `cy@${host}`)
  t.strictSame([await picky.items(picky.followers), await run('requests', 'picky', '--json')], [[bob.id], '[]'])
  for (const target of [handle, bob.id, peer.host, '127.0.0.1']) {
    await run('block', 'picky', target)
    t.equal(await ask(), 403, target)
    await run('unblock', 'picky', target)
    t.equal(await ask(), 202)
  }
  await settled(server)
  t.strictSame(
    peer.delivered
      .filter(({ activity }) => activity.actor === ann.id)
      .slice(-2)
      .map(({ activity }) => activity.type),
    ['Follow', 'Undo'],
  )
})

t.test('a mistake is refused with its cause', async (t) => {
  const cases = [
    [/no actor named zed/, 'post', 'zed', 'x'],
    [/empty/, 'post', 'ann', ' '],
    [/mentions nobody/, 'post', 'ann', 'x', '--visibility', 'direct'],
    [/cannot be found/, 'post', 'ann', `@cy @zed@${host}`, '--visibility', 'direct'],
    [/--alt/, 'post', 'ann', 'x', '--alt', 'y'],
    [/no post at/, 'post', 'ann', 'x', '--reply-to', `${ann.id}/objects/1`],
    [/type must be one of/, 'actor', 'create', 'zed', '--type', 'Robot'],
    [/what to change/, 'actor', 'edit', 'ann'],
    [/Cannot read/, 'actor', 'edit', 'ann', '--file', join(temporaryFolder(), 'none.ttl')],
    [/name@host/, 'follow', 'ann', 'bob'],
    [/does not follow/, 'unfollow', 'ann', bob.id],
    [/no handle or domain/, 'block', 'ann', 'bob'],
    [/does not block/, 'unblock', 'ann', 'spam.example'],
    [/has not asked/, 'requests', 'ann', '--accept', bob.id],
    [/no token named/, 'token', 'revoke', 'ann', 'none'],
  ]
  for (const [message, ...args] of cases) await t.rejects(run(...args), { name: 'Refusal', message }, args.join(' '))
})

t.test('the shell samples of the page on bots work as they are written', async (t) => {
  const root = fileURLToPath(new URL('../../', import.meta.url))
  const samples = [...readFileSync(join(root, 'docs/bots.md'), 'utf8').matchAll(/```sh\n(.*?)```/gs)].map(
    ([, text]) => text,
  )
  const script = [
    'set -e; turnout() { "$NODE" dist/bin/turnout.js -c "$CONFIG" "$@"; }; curl() { command curl -fsS --noproxy "*" "$@"; }',
    ...samples.map((text) => text.replaceAll('http://localhost:10000/', server.url)),
  ].join('\n')
  const { code, stderr } = await launch('sh', ['-c', script], {
    cwd: root,
    env: { NODE: process.execPath, CONFIG: config },
  }).exited
  t.strictSame([code, stderr], [0, ''])
  const { orderedItems } = await get(`${server.url}actors/dice/outbox?page=first`)
  t.strictSame(
    orderedItems.map(({ object }) => object.tag[0].name),
    ['#dice', '#dice'],
  )
})
