import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { answerOf, Client } from '../support/actors.js'
import { configFile, launch, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { RemotePeer } from '../support/remote-peer.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { sendToInbox } from '../support/traffic.js'

const TRICK = 'a\x1b[2Jb\x9b2Jc\u202egpj\u2067d'
const RAW = /[^\P{Cc}\t\r\n]|[\u202a-\u202e\u2066-\u2069]/u

const server = await startServer(t)
const ann = await Client.create(server, 'ann', { profile: { name: TRICK, manuallyApprovesFollowers: true } })
const peer = await RemotePeer.start(t)
const stranger = peer.actor('x', { preferredUsername: 'ad\u202enim', name: TRICK })
const note = await ann.note({ content: TRICK })
await sendToInbox(ann.inbox, stranger, { type: 'Follow', object: ann.id })
await sendToInbox(ann.inbox, stranger, {
  type: 'Create',
  to: 'as:Public',
  cc: ann.id,
  object: { id: `${stranger.id}/1`, type: 'Note', attributedTo: stranger.id, to: 'as:Public', inReplyTo: note.id },
})
const config = configFile(server.settings)
const feed = join(temporaryFolder(), 'feed.json')
const items = [{ id: '1', title: TRICK, date_published: '2027-01-01T00:00:00Z' }]
writeFileSync(feed, JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'Feed', items }))

for (const [args, shown] of [
  ['actor show ann --turtle', '\\u202egpj'],
  ['actor show ann', '\\u202egpj'],
  ['requests ann', '\ufffdnim'],
  ['requests ann --json', '\\u202enim'],
  [`query ${feed} --json`, '\\u202egpj'],
  ['actor show \u202enobody', '\ufffdnobody'],
]) {
  t.test(`turnout ${args.replace(feed, 'FILE').replace(RAW, '')} prints no control character`, async (t) => {
    const { stdout, stderr } = await turnout(['-c', config, ...args.split(' ')])
    t.notMatch(stdout + stderr, RAW)
    t.match(stdout + stderr, shown)
  })
}

t.test('a page holds none', async (t) => {
  const { text } = await answerOf(fetch(note.id, { headers: { accept: 'text/html' } }))
  t.notMatch(text, RAW)
  t.match(text, 'ad\ufffdnim')
})

t.test('the log holds none', async (t) => {
  const program = `
    import { createLogger } from '#services/logging/logger'
    import { readable } from '#services/logging/readable'
    const text = ${JSON.stringify(TRICK)}
    createLogger('info').warn({ text }, text)
    console.error(readable(JSON.stringify({ time: 0, level: 'warn', msg: text, text })))`
  const { stderr } = await launch(process.execPath, ['--input-type=module', '--eval', program]).exited
  t.notMatch(stderr, RAW)
  t.equal(JSON.parse(stderr.split('\n')[0]).text, TRICK)
})
