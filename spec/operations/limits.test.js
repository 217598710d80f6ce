import { gzipSync } from 'node:zlib'
import t from 'tap'
import { answerOf, Client } from '../support/actors.js'
import { feed, icalendar, query } from '../support/calendars.js'
import { configFile, startCommand } from '../support/command.js'
import { serveFiles } from '../support/feed-server.js'
import { picture, wav } from '../support/media-files.js'
import { RemotePeer } from '../support/remote-peer.js'
import { startServer } from '../support/server.js'
import { onlyThorough } from '../support/thorough.js'
import { until } from '../support/until.js'

const MiB = 2 ** 20
/** The defaults of these two would take minutes to reach. All others are tested at their defaults. */
const LOWERED = { actor_bytes: 101 * MiB, events: 21_000 }
const TOMORROW = new Date(Date.now() + 86_400_000).toISOString().replace(/[-:]|\.\d+/g, '')
const FIRST_ONLY = '<filter max="1"/>'

t.setTimeout(300_000)
const setup = await startServer(t, { limits: LOWERED })
const [ann, bob] = [await Client.create(setup, 'ann'), await Client.create(setup, 'bob')]
await setup.close()
const env = { NODE_OPTIONS: '--max-old-space-size=512' }
const server = await startCommand(t, ['-c', configFile(setup.settings)], { env })
const [origin, peer] = [await serveFiles(t), await RemotePeer.start(t)]

let files = 0
function served(file) {
  origin.files[++files] = file
  return origin.url + files
}

const post = (body, type = 'json') => answerOf(fetch(`${server.url}events?rtype=${type}`, { method: 'POST', body }))
const merge = (...files) => post(query(files.map(served)))
const put = (client, path, body) => client.request(server.url + path, { method: 'PUT', body })
const many = (length, make) => Array.from({ length }, (_, index) => make(index))
const tea = feed([{ title: 'Tea' }])
const gzipped = (text) => (_, response) => response.setHeader('content-encoding', 'gzip').end(gzipSync(text))
const nested = (open, close, depth, core = '') => open.repeat(depth) + core + close.repeat(depth)
const rewrite = (template, file = tea) => post(query([served(file)], `<template>${template}</template>`), 'xml')

function series(name, count) {
  return icalendar([`UID:${name}|SUMMARY:${name}|DTSTART:${TOMORROW}|RRULE:FREQ=MINUTELY;COUNT=${count}`])
}

function calendarOf(bytes) {
  const events = many(Math.floor(bytes / 10_000), (n) => `UID:${n}|DTSTART:${TOMORROW}|X-PAD:${'x'.repeat(9900)}`)
  const text = icalendar(events)
  return text.padEnd(bytes, '\n')
}

function redirected(times) {
  const location = times > 1 ? served(redirected(times - 1)) : served(tea)
  return (_, response) => response.writeHead(302, { location }).end()
}

/** `env_` is the first rule, and each of its names leads to the next. */
function chainOfRules(length) {
  const rules = many(length - 2, (n) => `r${n}="&lt;r${n + 1}/>"`)
  return `<env_ ${rules.join(' ')} r${length - 2}="end"><r0/></env_>`
}

function fetchedNote(bytes) {
  const id = `${peer.url}notes/${bytes}`
  const text = JSON.stringify({ '@context': 'https://www.w3.org/ns/activitystreams', id, type: 'Note' }).padEnd(bytes)
  const answer = (_, response) => response.setHeader('content-type', 'application/activity+json').end(text)
  peer.documents.set(new URL(id).pathname, answer)
  return ann.request(`${ann.id}/proxy`, { method: 'POST', body: new URLSearchParams({ id }) })
}

/** Each row: the limit, how to try a value, and the status and words of the answer to one more. */
const LIMITS = {
  'a posted activity': [MiB, (n) => ann.attempt('{"type":"Note"}'.padEnd(n)), 413, 'limits.document_bytes'],
  'a fetched activity': [MiB, fetchedNote, 502, 'limits.document_bytes'],
  'a query': [MiB, (n) => post(query([served(tea)]).padEnd(n)), 413, 'limits.document_bytes'],
  'a feed, after decompression': [32 * MiB, (n) => merge(gzipped(calendarOf(n))), 502, 'limits.feed_bytes'],
  'a hosted calendar': [32 * MiB, (n) => put(ann, 'calendars/ann/big', calendarOf(n)), 413, 'limits.feed_bytes'],
  'an upload': [100 * MiB, (n) => put(ann, 'media/ann/long.wav', wav(n)), 413, 'limits.upload_bytes'],
  "an actor's uploads": [MiB, (n) => put(ann, 'media/ann/rest.wav', wav(n)), 413, 'limits.actor_bytes'],
  'an image': [
    10_000,
    async (n) => put(bob, 'media/bob/wide.jpg', await picture('red', n, 10_000).jpeg().toBuffer()),
    413,
    'limits.image_pixels',
  ],
  redirects: [5, (n) => merge(redirected(n)), 502, 'More than 5 redirects'],
  sources: [100, (n) => merge(...many(n, () => tea)), 400, 'limits.sources'],
  occurrences: [20_000, (n) => post(query([served(series('a', n))], FIRST_ONLY)), 200, 'limits.occurrences'],
  events: [LOWERED.events, (n) => merge(series('a', 10_000), series('b', n - 10_000)), 422, 'limits.events'],
  'JSON nesting in an activity': [
    64,
    (n) => ann.attempt(`{"type":"Note","x":${nested('{"x":', '}', n - 1, 1)}}`),
    422,
    '64 levels',
  ],
  'JSON nesting in a feed': [
    64,
    (n) => merge(`{"version":"https://jsonfeed.org/version/1.1","items":[],"_x":${nested('[', ']', n - 1)}}`),
    502,
    '64 levels',
  ],
  'XML nesting in a feed': [
    256,
    (n) => merge(feed([{ title: 'Tea' }], nested('<x>', '</x>', n - 2))),
    502,
    '256 levels',
  ],
  'XML nesting in a query': [256, (n) => rewrite(nested('<b>', '</b>', n - 2)), 400, '256 levels'],
  'nested rules': [100, (n) => rewrite(chainOfRules(n)), 422, 'nested deeper than the limit of 100'],
  passes: [100, (n) => rewrite(`<item-title defer_="${n - 2}"/>`), 422, 'limit of 100 passes'],
  "a template's output": [
    MiB / 2 - 1,
    (n) => rewrite('x'.repeat(n), feed(many(64, (title) => ({ title: String(title) })))),
    422,
    'limit of 32 MiB',
  ],
}

for (const [what, [limit, attempt, status, words]] of Object.entries(LIMITS)) {
  t.test(what, { timeout: 120_000 }, async (t) => {
    const at = await attempt(limit)
    t.ok(at.status < 300)
    t.ok(!at.text.includes('(limits.'), `at the limit: ${at.status} ${at.text.slice(0, 200)}`)
    const past = await attempt(limit + 1)
    t.equal(past.status, status)
    t.ok(past.text.includes(words), `past it: ${past.text.slice(0, 200)}`)
    t.equal((await answerOf(fetch(`${server.url}health`))).status, 200)
  })
}

t.test('an outgoing request', async (t) => {
  const slow = (seconds) => (_, response) => {
    response.write(tea)
    setTimeout(() => response.end(), seconds * 1000).unref()
  }
  const { json } = await merge(slow(8.5), slow(11))
  t.match(json.sources, [{ state: 'ok' }, { state: 'failed', error: 'within 10 s (limits.fetch_seconds)' }])
})

t.test('many strangers at once, each with many large sources', { ...onlyThorough, timeout: 120_000 }, async (t) => {
  const bytes = gzipSync(calendarOf(32 * MiB))
  const large = (_, response) => response.setHeader('content-encoding', 'gzip').end(bytes)
  const answers = await Promise.all(many(5, () => merge(...many(40, () => large))))
  for (const { status, text } of answers) {
    t.match(text, /\d+ MiB that running queries share/)
    t.equal(status, text.includes('try again') ? 503 : 422)
  }
  t.equal((await merge(...many(40, () => large))).status, 422, 'one that cannot fit even alone')
  t.equal((await merge(tea)).status, 200, 'the room is given back')
  t.notMatch(server.output.stderr, '"err"')
})

t.test('many strangers at once, each with the largest query', onlyThorough, async (t) => {
  const held = []
  const source = served((_, response) => held.push(response))
  const body = query([source], `<template>${'<b/>'.repeat(260_000)}</template>`)
  const answers = []
  const asking = many(20, () => post(body).then((answer) => answers.push(answer)))
  await until(() => answers.length >= 18 && held.length > 0, 'all but two to be refused')
  for (const response of held) response.end(tea)
  await Promise.all(asking)
  t.strictSame(new Set(answers.slice(0, 18).map(({ status }) => status)), new Set([503]))
  t.equal((await merge(tea)).status, 200)
})
