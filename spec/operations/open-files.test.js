import { execFileSync, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { Agent, get } from 'node:http'
import { connect } from 'node:net'
import t from 'tap'
import { answerOf } from '../support/actors.js'
import { configFile, startProgram, TURNOUT } from '../support/command.js'
import { createsAt, followedServer, sendToInbox } from '../support/traffic.js'
import { until } from '../support/until.js'

const skip = spawnSync('prlimit', ['--version']).status !== 0 && 'it needs prlimit'
const HTML = { accept: 'text/html' }

/** A server that has just started, and so has loaded none of its libraries. */
async function freshServer(t, openFiles) {
  const scene = await followedServer(t, { log_level: 'none' })
  const note = await scene.ann.note({ content: '<p>Hello</p>' })
  await until(() => createsAt(scene.peer).length === 1)
  await scene.server.close()
  const args = [TURNOUT, '-c', configFile(scene.server.settings)]
  const { child } = await startProgram(t, args, { launcher: ['prlimit', `--nofile=${openFiles}`] })
  return { ...scene, note, child }
}

function statusOf(url, options) {
  return new Promise((resolve) => {
    const request = get(url, { agent: false, headers: HTML, ...options })
    request.on('response', (response) => response.resume().on('end', () => resolve(response.statusCode)))
    request.on('error', ({ code }) => resolve(code))
  })
}

async function worksAgain(t, { server, ann, peer, note }) {
  await until(async () => (await statusOf(`${server.url}health`)) === 200, 'the health')
  t.equal((await answerOf(fetch(note.id, { headers: HTML }))).status, 200)
  t.equal((await sendToInbox(ann.inbox, peer.actor('new'), { type: 'Follow', object: ann.id })).status, 202)
  await ann.note()
  await until(() => createsAt(peer).length > 1, 'a delivery')
}

t.test('more connections than open files get 503, and the server recovers', { skip }, async (t) => {
  const scene = await freshServer(t, 256)
  const { port } = new URL(scene.server.url)
  const agent = new Agent({ keepAlive: true })
  t.teardown(() => agent.destroy())
  await statusOf(`${scene.server.url}health`, { agent })

  const idle = []
  while (idle.length < 300) {
    idle.push(connect(port, '127.0.0.1').on('error', () => {}))
    await once(idle.at(-1), 'connect')
  }
  t.equal(await statusOf(`${scene.server.url}health`), 503)
  t.equal(await statusOf(scene.note.id, { agent }), 200, 'a connection from before is still served')
  for (const socket of idle) socket.destroy()
  await worksAgain(t, scene)
})

t.test('a library that could not be loaded for want of open files is loaded later', { skip }, async (t) => {
  const scene = await freshServer(t, 256)
  const { pid } = scene.child
  const agent = new Agent({ keepAlive: true })
  t.teardown(() => agent.destroy())
  await statusOf(`${scene.server.url}health`, { agent })

  const limit = (files) => execFileSync('prlimit', [`--pid=${pid}`, `--nofile=${files}:`])
  limit(readdirSync(`/proc/${pid}/fd`).length - 1)
  t.equal(await statusOf(scene.note.id, { agent }), 503)
  limit(256)
  await worksAgain(t, scene)
})
