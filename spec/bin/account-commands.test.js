// Databases: sqlite, postgres
// Two servers whose actors follow each other. Each command runs on the first, and the second shows its effect.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createProgram } from '#bin/cli'
import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { ProgramData } from '#services/program-data'
import { answerOf, Client, settled } from '../support/actors.js'
import { icalendar, query } from '../support/calendars.js'
import { configFile } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { serve } from '../support/loopback.js'
import { picture } from '../support/media-files.js'
import { DAY, stamp } from '../support/publishing.js'
import { RemotePeer } from '../support/remote-peer.js'
import { serverSettings, startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const [home, away] = [await startServer(t), await startServer(t)]
const club = await Client.create(home, 'club')
const bob = await Client.create(away, 'bob', { profile: { name: 'Bob B.' } })
const [homeHost, awayHost] = [home, away].map(({ url }) => new URL(url).host)
await Promise.all([club.follow(bob), bob.follow(club)])
const config = configFile(home.settings)
const logged = t.capture(console, 'log')
const warned = t.capture(console, 'error')

/** Runs a command in this process, waits for what it sends, and gives what it printed. */
async function run(...args) {
  await createProgram()
    .exitOverride()
    .parseAsync([...args, '-c', config], { from: 'user' })
  for (const worker of home.services.federation.workers) worker.wake?.()
  await settled(home, away)
  return logged.args().join('\n')
}
const json = async (...args) => JSON.parse(await run(...args, '--json'))
const get = async (iri) => (await answerOf(fetch(iri))).json
const total = async (iri) => (await get(iri)).totalItems
const copyOf = async (iri) => (await away.services.federation.documents.find(iri, bob.id))?.document
const pageOf = async (iri) => (await answerOf(fetch(iri, { headers: { accept: 'text/html' } }))).text
const latest = async () => (await bob.items(bob.inbox))[0]

async function say(client, text, options) {
  const { services } = client.id.startsWith(home.url) ? home : away
  const { iri } = await services.authoring.posts.publish(client.actor, { text, files: [], ...options })
  await settled(home, away)
  return iri
}

function fileOf(name, content) {
  const path = join(temporaryFolder(), name)
  writeFileSync(path, content)
  return path
}
const photo = fileOf('team.png', await picture().png().toBuffer())

t.test('an edit replaces text and tags, and keeps attachments and audience', async (t) => {
  const iri = await run('post', 'club', 'At sxi #chses', '--attach', photo, '--visibility', 'followers')
  const before = await copyOf(iri)
  const text = `At six <b> #chess @bob@${awayHost}`
  t.equal(await run('edit', 'club', `${iri}/?from=page#top`, text), `Edited ${iri}`)
  t.match(warned.args().join(), /@bob@.* is not added to the audience/)
  const after = await copyOf(iri)
  t.match(after.content, /^<p>At six &lt;b&gt; <a .*>#chess<\/a> <a .*>@bob@/)
  t.strictSame(after.source, { content: text, mediaType: 'text/plain' })
  t.strictSame(
    after.tag.map(({ name }) => name),
    [`@bob@${awayHost}`, '#chess'],
  )
  t.strictSame([after.attachment, after.to, after.cc], [before.attachment, before.to, before.cc])

  await run('edit', 'club', iri, text)
  t.equal((await copyOf(iri)).source.content, text, 'the same text keeps its source')
  await run('edit', 'club', iri, 'Nobody')
  t.strictSame((await copyOf(iri)).tag, undefined, 'a mention goes with its text')
  const reply = await say(club, 'Yse', { replyTo: await say(bob, 'Open?') })
  await run('edit', 'club', reply, 'Yes')
  t.match((await copyOf(reply)).tag, [{ href: bob.id }], "but not that of a parent's author")
  await run('delete', 'club', iri)
})

t.test('a deletion takes the uploads that nothing else uses', async (t) => {
  const iri = await run('post', 'club', 'Photos', ...Array(4).fill(['--attach', photo]).flat())
  const files = (await get(iri)).attachment
  const other = await say(club, `See ${files[1].url}.`)
  await home.services.federation.profiles.edit(club.actor, { icon: files[2] })
  await run(
    'calendar',
    'save',
    'club',
    'art',
    fileOf('a.ics', icalendar([`UID:a|DTSTART:20300101T100000Z|URL:${files[3].url}`])),
  )
  const listing = await json('media', 'list', 'club')
  t.strictSame(listing.files.map(({ usedBy }) => usedBy).reverse(), [
    [iri],
    [iri, other],
    [club.id, iri],
    [iri, `${home.url}calendars/club/art`],
  ])
  t.match(await run('media', 'list', 'club'), /^FILE +SIZE +UPLOADED +USED BY\n.* and 1 more\n.*B of 10 GiB used$/s)

  t.match(await run('delete', 'club', iri), /^Deleted \S+\nDeleted its upload \w+\.png$/)
  t.equal((await copyOf(iri)).type, 'Tombstone')
  t.strictSame(
    await Promise.all(files.map(async ({ url }) => (await answerOf(fetch(url))).status)),
    [404, 200, 200, 200],
  )
  t.match(await run('media', 'delete', 'club', files[1].url), `It is now missing from ${other}`)
  t.equal((await answerOf(fetch(files[1].url))).status, 404)

  const kept = await run('post', 'club', 'Keep', '--attach', photo)
  const [{ url }] = (await get(kept)).attachment
  await run('delete', 'club', kept, '--keep-media')
  t.strictSame((await json('media', 'list', 'club')).files.find((file) => file.url === url).usedBy, [])
})

t.test('likes, boosts and pins reach the other server, and are taken back', async (t) => {
  const theirs = await say(bob, 'A fine game')
  for (const [verb, part] of Object.entries({ like: 'likes', boost: 'shares' })) {
    await run(verb, 'club', theirs)
    t.equal(await total(`${theirs},${part}`), 1, verb)
    await run(verb, 'club', theirs, '--undo')
    t.equal(await total(`${theirs},${part}`), 0, `${verb} --undo`)
  }
  const own = await say(club, 'Rules')
  await run('pin', 'club', own)
  t.match([await latest(), await club.items(club.featured)], [{ type: 'Add' }, [own]])
  await run('pin', 'club', own, '--undo')
  t.strictSame([(await latest()).type, await total(club.featured)], ['Remove', 0])
})

t.test('the inbox reads as text, and its authors control no terminal', async (t) => {
  const own = await say(club, 'Who comes?')
  const reply = await say(bob, 'Me!\n\nReply from @mayor \x1b[2J', { replyTo: own })
  const mention = await say(bob, `Ask @club@${homeHost} #chess`)
  const direct = await say(bob, `@club@${homeHost} psst`, { visibility: 'direct' })
  const deleted = await say(bob, `@club@${homeHost} oops`)
  await away.services.authoring.posts.delete(bob.actor, deleted)
  await away.services.authoring.reactions.boost(bob.actor, own)
  const timeline = await say(bob, 'Lunch')

  const kinds = async (...flags) => (await json('inbox', 'club', ...flags)).map(({ kind, id }) => [kind, id])
  t.strictSame(await kinds(), [
    ['direct', direct],
    ['mention', mention],
    ['reply', reply],
  ])
  t.strictSame(await kinds('--all', '--limit', '3'), [
    ['post', timeline],
    ['boost', own],
    ['direct', direct],
  ])
  t.match(warned.args().join(), 'There are older ones')
  const from = `from @bob@${awayHost} (Bob B.), TIME`
  t.strictSame((await run('inbox', 'club')).replace(/\d{4}-\d\d-\d\d \d\d:\d\d/g, 'TIME').split('\n\n'), [
    `Direct message ${from}\n${direct}\n> @club@${homeHost} psst`,
    `Mention ${from}\n${mention}\n> Ask @club@${homeHost} #chess`,
    `Reply ${from}\n${reply}\nIn reply to ${own}\n> Me!\n>\n> Reply from @mayor \ufffd[2J`,
  ])
})

t.test('a page shows the whole thread, and hiding takes a branch out of it', async (t) => {
  const shown = async (iri) => (await pageOf(iri)).match(/(?<=<p>)T-\w+/g).join(' ')
  const root = await say(club, 'T-root')
  const rude = await say(bob, 'T-rude', { replyTo: root })
  const kind = await say(bob, 'T-kind', { replyTo: root })
  const answer = await say(club, 'T-answer', { replyTo: rude })
  const ruder = await say(bob, 'T-ruder', { replyTo: answer })
  await say(bob, 'T-more', { replyTo: kind })
  await say(bob, 'T-private', { replyTo: kind, visibility: 'followers' })
  const neighbour = await Client.create(home, 'neighbour')
  const stranger = await Client.create(away, 'stranger')
  await stranger.note({ content: '<p>T-unseen</p>', inReplyTo: kind, cc: neighbour.id })
  await settled(home, away)
  t.equal(await shown(root), 'T-root T-rude T-answer T-ruder T-kind T-more')
  t.equal(await shown(answer), 'T-root T-rude T-answer T-ruder')

  await run('hide', 'club', rude)
  await say(bob, 'T-later', { replyTo: answer })
  t.strictSame([await shown(root), await shown(answer)], ['T-root T-kind T-more', 'T-answer'])
  t.strictSame([await club.items(`${root},replies`), await total(`${answer},replies`)], [[kind], 0])
  t.match(await run('inbox', 'club'), `, hidden\n${rude}`)
  await t.rejects(run('hide', 'club', ruder, '--undo'), { message: `${ruder} is hidden because ${rude} is` })

  await run('hide', 'club', ruder)
  await run('hide', 'club', rude, '--undo')
  t.equal(await shown(root), 'T-root T-rude T-answer T-later T-kind T-more')
  t.strictSame([await total(`${root},replies`), await total(`${answer},replies`)], [2, 1])
})

t.test('a reply can be hidden although its author blocks the actor', async (t) => {
  const [host, rival] = await Promise.all(['host', 'rival'].map((name) => Client.create(home, name)))
  const root = await host.note()
  const reply = await rival.note({ inReplyTo: root.id, cc: host.id })
  await rival.send({ type: 'Block', object: host.id })
  t.equal(await total(root.replies), 1)
  await run('hide', 'host', reply.id)
  t.equal(await total(root.replies), 0)
  await run('hide', 'host', reply.id, '--undo')
})

t.test('a page says so when a thread is too large for it', async (t) => {
  const root = await club.note()
  const first = await club.note({ inReplyTo: root.id })
  await Promise.all(Array.from({ length: 101 }, () => club.note({ inReplyTo: first.id, to: [], cc: [] })))
  t.match(await pageOf(root.id), 'more replies than one page shows')
})

t.test('one event is cancelled or hidden in every format, for followers, and for good', async (t) => {
  const start = stamp(Date.now() + 2 * DAY)
  const sources = {
    chess: icalendar([
      `UID:1|SUMMARY:Club night|DTSTART:${start}|RRULE:FREQ=WEEKLY;COUNT=2`,
      `UID:2|SUMMARY:Blitz|DTSTART:${start}`,
    ]),
    choir: icalendar([`UID:2|SUMMARY:Choir|DTSTART:${start}`], 'X-WR-CALNAME:Choir'),
  }
  const origin = await serve(t, ({ url }, response) => {
    const body = sources[url.split('/').at(-1)]
    response.writeHead(body ? 200 : 503).end(body)
  })
  const save = (name, urls, rest) => run('calendar', 'save', 'club', name, fileOf('query.xml', query(urls, rest)))
  const url = `${home.url}calendars/club/events`
  const listed = async (url) =>
    (await get(`${url}.json`)).events
      .map(({ title, status }) => title + (status ? '!' : ''))
      .sort()
      .join()
  const text = async (url) => (await answerOf(fetch(url))).text
  const told = async (...args) => {
    const { id } = await latest()
    await run('calendar', ...args)
    home.services.events.workers[0].wake()
    await until(async () => (await latest()).id !== id)
    // A Note that tells of the change may follow.
    const { orderedItems } = await (await fetch(`${home.url}actors/club/outbox?page=first`)).json()
    return orderedItems.find(({ object }) => object.type !== 'Note')
  }
  await save('events', [`${origin}chess`, `${origin}choir`], '<publish ahead="30d"/>')
  await save('outer', [url])
  await run('calendar', 'sync', 'club', 'events')
  t.equal(await listed(url), 'Blitz,Choir,Club night,Club night')
  const { events } = await json('calendar', 'show', 'club', 'events')
  const [night, choir] = ['Club night', 'Choir'].map((title) => events.find((event) => event.title === title).id)

  t.match(await told('cancel', 'club', 'events', night), { type: 'Update', object: { name: 'Cancelled: Club night' } })
  t.match(await text(`${url}.ics`), /SUMMARY:Cancelled: Club night\r\nSTATUS:CANCELLED\r\nSEQUENCE:1/)
  t.match(await text(`${url}.rss`), '<title>Cancelled: Club night')
  t.match(await pageOf(url), 'Cancelled')
  t.match(await told('hide', 'club', 'events', choir), { type: 'Delete' })
  t.equal(await listed(url), 'Blitz,Club night,Club night!', 'the same UID in another source stays')
  t.equal(await listed(`${home.url}calendars/club/outer`), 'Blitz,Club night,Club night!')
  t.match(
    await run('calendar', 'show', 'club', 'events'),
    /Choir +hidden +2-.*\n\nSOURCE +STATE +EVENTS\nHall +ok +3\nChoir +ok +1$/s,
  )

  await save('events', [`${origin}choir`, `${origin}moved/chess`], '<publish ahead="30d"/>')
  t.equal(await listed(url), 'Blitz,Club night,Club night!', 'both outlast a new order and a new address')
  t.match(await told('cancel', 'club', 'events', night, '--undo'), { type: 'Update', object: { name: /^Club night/ } })
  t.match(await text(`${url}.ics`), /SUMMARY:Club night\r\nSEQUENCE:2/)
  t.match(await told('hide', 'club', 'events', '2', '--undo'), { type: 'Create', object: { name: 'Choir' } })

  delete sources.choir
  t.match(
    await told('cancel', 'club', 'events', '2'),
    { object: { name: 'Cancelled: Choir' } },
    'while its source fails',
  )
  t.match(await told('hide', 'club', 'events', '2'), { type: 'Delete' })

  const startTime = new Date(Date.now() + DAY).toISOString()
  const { object: dance } = await bob.send({ type: 'Event', name: 'Dance', startTime, to: 'as:Public' })
  await save('events', [bob.id], '<publish ahead="30d"/>')
  await run('calendar', 'sync', 'club', 'events')
  t.equal(await total(dance.shares), 1)
  t.match(await told('cancel', 'club', 'events', dance.id), { type: 'Undo' }, 'an announced event is taken back')

  await save('outer', [`${home.url}calendars/club/art`], '')
  await run('calendar', 'hide', 'club', 'art', 'a')
  t.equal(await listed(`${home.url}calendars/club/outer`), '', 'a hosted file, as a source')
})

t.test('what cannot be done gets one clear error, and changes nothing', async (t) => {
  const [own, gone, theirs] = [await say(club, 'Mine'), await say(club, 'Gone'), await say(bob, 'His')]
  const quiet = await say(bob, 'Quiet', { visibility: 'followers' })
  await run('delete', 'club', gone)
  const before = await club.items(club.outbox)
  for (const [message, ...args] of [
    [/is not a post of club/, 'edit', 'club', theirs, 'x'],
    [/is not a post of club/, 'delete', 'club', theirs],
    [/is not a post of club/, 'pin', 'club', theirs],
    [/is not a post of neighbour/, 'delete', 'neighbour', own],
    [/was deleted/, 'edit', 'club', gone, 'x'],
    [/was deleted/, 'delete', 'club', gone],
    [/was deleted/, 'like', 'club', gone],
    [/would be empty/, 'edit', 'club', own, ' '],
    [/There is no post/, 'delete', 'club', `${own}0`],
    [/There is no post/, 'like', 'club', bob.id],
    [/is not a post's address/, 'like', 'club', 'hello'],
    [/is not public/, 'boost', 'club', quiet],
    [/has not liked/, 'like', 'club', theirs, '--undo'],
    [/has not boosted/, 'boost', 'club', theirs, '--undo'],
    [/is not pinned/, 'pin', 'club', own, '--undo'],
    [/is not a reply below a post of club/, 'hide', 'club', theirs],
    [/has not hidden/, 'hide', 'club', theirs, '--undo'],
    [/has no upload named/, 'media', 'delete', 'club', 'none.png'],
    [/has no event with the id/, 'calendar', 'cancel', 'club', 'art', 'none'],
    [/nothing to undo/, 'calendar', 'cancel', 'club', 'art', 'a', '--undo'],
    [/has no calendar named/, 'calendar', 'show', 'club', 'none'],
  ])
    await t.rejects(run(...args), { name: 'Refusal', message }, args.join(' '))
  t.strictSame(await club.items(club.outbox), before)
})

t.test("a post's web address stands for the post", async (t) => {
  const peer = await RemotePeer.start(t)
  const eve = peer.actor('eve')
  const note = peer.publish({ id: `${peer.url}notes/1`, type: 'Note', attributedTo: eve.id, to: 'as:Public' })
  peer.documents.set('/@eve/1', note)
  t.equal(await run('like', 'club', `${peer.url}@eve/1`), `Liked ${note.id}`)
  t.equal(await run('like', 'club', `${peer.url}@eve/1`, '--undo'), `Took back the like of ${note.id}`)
  t.equal(await run('block', 'club', `${peer.url}@eve/1`), `Blocked ${eve.id}`)
  t.equal(await run('unblock', 'club', note.id), `Unblocked ${eve.id}`)
})

t.test('relations are listed by name, and blocking a post blocks its author', async (t) => {
  t.match(await run('followers', 'club'), new RegExp(`^WHO +NAME +SINCE\nbob@${awayHost} +Bob B. +\\d{4}-`))
  t.match(await json('following', 'club'), [{ actor: bob.id, handle: `bob@${awayHost}`, state: 'accepted' }])
  t.equal(await run('block', 'club', await say(bob, `@club@${homeHost} boo`)), `Blocked ${bob.id}`)
  await run('block', 'club', 'spam.example')
  t.strictSame(await json('blocks', 'club'), [
    { actor: bob.id, handle: `bob@${awayHost}`, name: 'Bob B.' },
    { domain: 'spam.example' },
  ])
  t.match(await run('blocks', 'club'), /spam.example +\(the whole domain\)/)
  t.strictSame(
    [await total(bob.following), await json('followers', 'club'), await json('inbox', 'club', '--all')],
    [0, [], []],
  )
})

t.test("an actor's choices are in a backup, and go with the actor", async (t) => {
  const { services } = home
  await services.reading.mentions.subscribe(club.actor, () => {})
  await services.reading.mentions.stop()
  const tables = ['hidden_replies', 'calendar_overrides', 'mention_cursors']
  const rowsIn = ({ sql }) =>
    Promise.all(
      tables.map((table) =>
        sql
          .selectFrom(table)
          .selectAll()
          .orderBy('actor')
          .execute()
          .then((rows) => rows.map((row) => JSON.stringify(row)).sort()),
      ),
    )
  const rows = await rowsIn(services.store)
  t.strictSame(
    rows.map(({ length }) => length),
    [1, 2, 1],
  )
  await new ProgramData(services, 'results').put('a', { us: 1 })

  const file = join(temporaryFolder(), 'backup')
  await run('backup', file)
  const settings = await serverSettings({ root_iri: home.url })
  await createProgram().parseAsync(['restore', file, '-c', configFile(settings)], { from: 'user' })
  const restored = await openServices(resolveConfig(settings))
  t.teardown(() => restored.close())
  t.strictSame(await rowsIn(restored.store), rows)
  t.strictSame(await new ProgramData(restored, 'results').list(), await new ProgramData(services, 'results').list())

  await run('actor', 'delete', 'club')
  t.strictSame(await rowsIn(services.store), [[], [], []])
})
