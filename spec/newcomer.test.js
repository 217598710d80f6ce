import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import sharp from 'sharp'
import t from 'tap'
import { launch, startCommand, turnout } from './support/command.js'
import { temporaryFolder } from './support/folder.js'
import { freePort, serve } from './support/loopback.js'
import { until } from './support/until.js'

const FEED = `<rss version="2.0" xmlns:ev="http://zoggy.github.io/erssical/doc-event.html#"><channel><title>Chess</title>
<item><title>Blitz night</title><ev:startDate>Tue, 02 Mar 2027 19:00:00 +0100</ev:startDate></item></channel></rss>`
const CALENDAR = `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:1\nSUMMARY:Rehearsal\nDTSTART;TZID=Europe/Paris:20270301T200000\nEND:VEVENT\nEND:VCALENDAR\n`

t.test("a newcomer's path, with the very commands that the first start prints", async (t) => {
  const cwd = temporaryFolder()
  const env = { TURNOUT_HTTP__PORT: String(await freePort()), TURNOUT_ALLOW_PRIVATE_ADDRESSES: 'true' }
  const server = await startCommand(t, [], { cwd, env })
  const sources = await serve(t, ({ url }, response) => response.end(basename(url) === 'feed' ? FEED : CALENDAR))
  const photo = await sharp({ create: { width: 40, height: 30, channels: 3, background: 'teal' } })
    .jpeg()
    .toBuffer()
  writeFileSync(join(cwd, 'photo.jpg'), photo)

  const printed = await until(() => server.output.stdout.includes('ICS_URL') && server.output.stdout)
  const [find, upload, post, read, merge] = printed.replaceAll('\\\n', '').match(/curl .*/g)
  const run = async (command) => (await launch('sh', ['-c', command], { cwd }).exited).stdout

  const actor = JSON.parse(await run(find)).links.find(({ rel }) => rel === 'self').href
  t.match(await (await fetch(actor)).json(), { id: actor, preferredUsername: 'me', publicKey: { owner: actor } })

  const attachment = JSON.parse(await run(upload))
  t.match(attachment, { type: 'Image', mediaType: 'image/jpeg', width: 40, height: 30 })
  t.strictSame(Buffer.from(await (await fetch(attachment.url)).arrayBuffer()), photo)

  const posted = await run(post)
  t.match(posted, /^HTTP\/1.1 201/)
  const activity = await (await fetch(/^location: (\S+)/im.exec(posted)[1])).json()
  t.match(activity, { type: 'Create', actor, object: { content: 'Hello!', attachment: [{ url: attachment.url }] } })
  t.match(await run(read), activity.id)

  const merging = merge.replace('FEED_URL', `${sources}feed`).replace('ICS_URL', `${sources}calendar`)
  t.match(JSON.parse(await run(merging)).events, [
    { title: 'Rehearsal', start: '2027-03-01T19:00:00Z' },
    { title: 'Blitz night', start: '2027-03-02T18:00:00Z' },
  ])
  t.match(await run(merging.replace('=json', '=ical')), /SUMMARY:Rehearsal.*SUMMARY:Blitz night/s)
  t.match(await run(merging.replace('=json', '=rss')), /<title>Rehearsal<.*<title>Blitz night</s)

  await t.test('commands take effect on the running server at once', async (t) => {
    t.equal((await turnout(['actor', 'create', 'club'], { cwd, env })).code, 0)
    const token = (await turnout(['token', 'add', 'club', 'bot'], { cwd, env })).stdout.trim()
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/activity+json' }
    const send = async (body) =>
      (await fetch(`${server.url}actors/club/outbox`, { method: 'POST', headers, body })).json()
    t.match(await send('{"type": '), { status: 400, detail: /JSON/ }, 'broken JSON')
    t.match(
      await send(' '.repeat(2 ** 20 + 1)),
      { status: 413, detail: /1048576.*limits.document_bytes/ },
      'an oversized body',
    )
    t.match(await send('{"type":"Note","content":"Still here"}'), { type: 'Create' })
  })

  await t.test('a mistake is one line that names its cause', async (t) => {
    const broken = temporaryFolder()
    writeFileSync(join(broken, 'conf.json'), '{\n  http: { port: "many" }\n}')
    for (const [args, options, message] of [
      [[], { env }, /Port \d+ is in use/],
      [[], { cwd: broken }, /conf.json:2: .*http.port/],
      [['-c', 'none.json'], {}, /no configuration file none.json/],
      [['--init-conf'], { cwd: broken }, /conf.json.*exists/],
      [['serv'], {}, /no command "serv"/],
      [['token', 'add', 'nobody', 'x'], { cwd, env }, /no actor named nobody/],
    ]) {
      const { code, stdout, stderr } = await turnout(args, options)
      t.match({ code, stdout, stderr }, { code: 1, stdout: /^$/, stderr: /^turnout: .*\n$/ })
      t.match(stderr, message)
    }
    t.match(readFileSync(join(broken, 'conf.json'), 'utf8'), 'many')
  })

  t.match(await server.stop(), { code: 0 })
  const again = await startCommand(t, ['serve'], { cwd, env })
  t.equal((await fetch(activity.id)).status, 200, 'the post outlives a restart')
  t.notMatch((await again.stop()).stdout, /Bearer/, 'and no second token is made')
})
