import { randomInt } from 'node:crypto'
import { setTimeout as pause } from 'node:timers/promises'
import { configFile, startCommand } from '../support/command.js'
import { wav } from '../support/media-files.js'
import { allItems, createsAt, followedServer, noteFrom, sendToInbox } from '../support/traffic.js'
import { until } from '../support/until.js'

const REQUESTS_PER_LIFE = 200

/** Kills a server `kills` times in the midst of its work, and then looks for all that it ever acknowledged. */
export async function soak(t, kills) {
  const scene = await followedServer(t)
  await scene.server.close()
  const args = ['-c', configFile(scene.server.settings)]
  const ledger = { posts: new Map(), received: new Map(), uploads: new Map(), unexpected: [] }

  for (let life = 0; life < kills; life++) {
    const server = await startCommand(t, args)
    const clients = Object.values(writers(scene, ledger)).map((write, index) => {
      const client = { answers: 0 }
      client.ended = (async () => {
        for (; client.answers < REQUESTS_PER_LIFE; client.answers++) await write(`${life}-${index}-${client.answers}`)
      })().catch((error) => server.child.killed || ledger.unexpected.push(error.message))
      return client
    })
    await until(() => ledger.unexpected.length > 0 || clients.every(({ answers }) => answers > 0), 'all kinds of write')
    await pause(randomInt(150))
    const { signal, stderr } = await server.stop('SIGKILL')
    if (signal !== 'SIGKILL' || stderr) ledger.unexpected.push(`${signal} ${stderr}`)
    await Promise.all(clients.map(({ ended }) => ended))
  }

  await startCommand(t, args)
  t.strictSame(ledger.unexpected, [], 'until it is killed, the server takes every request and logs no error')
  await auditPosts(t, scene, ledger)
  await auditCollection(t, scene.ann, scene.ann.inbox, ledger.received, 'incoming activities')
  await auditUploads(t, ledger)
}

const textOf = (mark) => `${mark} ${'word '.repeat(400)}end`
const soundOf = (mark) => wav(150_000, `${mark} `)

/** Each makes one request, and enters it in the ledger. */
function writers({ server, ann, fan }, ledger) {
  const expect = ({ status }, ...statuses) => {
    if (!statuses.includes(status)) ledger.unexpected.push(`status ${status}, not ${statuses}`)
  }
  const post = async (mark) => {
    const { id } = await ann.send({ type: 'Note', to: ann.followers, content: textOf(mark) })
    ledger.posts.set(id, textOf(mark))
  }
  // A name may hold what was last acknowledged, or what was sent since. `undefined` stands for no file.
  const upload = async (name, mark) => {
    const url = `${server.url}media/ann/${name}.wav`
    ledger.uploads.set(url, [...(ledger.uploads.get(url) ?? [undefined]), mark])
    expect(await ann.request(url, { method: 'PUT', body: soundOf(mark) }), 200, 201, 204)
    ledger.uploads.set(url, [mark])
  }
  return {
    post,
    postBeside: post,
    upload: (mark) => upload(mark, mark),
    replace: (mark) => upload(`again-${randomInt(3)}`, mark),
    async receive(mark) {
      const answer = await sendToInbox(ann.inbox, fan, noteFrom(fan, ann.id, textOf(mark)))
      expect(answer, 202)
      ledger.received.set(answer.id, textOf(mark))
    },
  }
}

/** Reads a collection, which must hold what was acknowledged and know its size. Gives the ids of its Creates. */
async function auditCollection(t, ann, collection, acknowledged, what) {
  const items = await allItems(ann, collection)
  const contents = new Map(items.filter(({ type }) => type === 'Create').map(({ id, object }) => [id, object.content]))
  const lost = [...acknowledged].filter(([id, text]) => !contents.get(id)?.includes(text)).map(([id]) => id)
  t.strictSame(lost, [], `${acknowledged.size} acknowledged ${what} are whole`)
  t.equal((await ann.request(collection)).json.totalItems, items.length, 'their collection knows its size')
  return [...contents.keys()]
}

async function auditPosts(t, { ann, peer }, { posts }) {
  const stored = await auditCollection(t, ann, ann.outbox, posts, 'posts')
  for (let arrived = new Set(createsAt(peer)).size; arrived < stored.length; arrived = new Set(createsAt(peer)).size) {
    await until(() => new Set(createsAt(peer)).size > arrived, 'the next delivery')
  }
  // One that arrived just before a kill is sent again, since the server could not note that it had.
  const repeats = createsAt(peer).length - stored.length
  t.strictSame(
    [...new Set(createsAt(peer))],
    stored,
    `all ${stored.length} stored posts arrived in order (${repeats} repeats)`,
  )
}

async function auditUploads(t, { uploads }) {
  const wrong = []
  for (const [url, marks] of uploads) {
    const response = await fetch(url)
    const bytes = Buffer.from(await response.arrayBuffer())
    if (!marks.some((mark) => (mark ? soundOf(mark).equals(bytes) : response.status === 404))) wrong.push(url)
  }
  t.strictSame(wrong, [], `${uploads.size} uploads are whole, or absent if never acknowledged`)
}
