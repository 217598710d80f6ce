import { listActivity, localPost } from '#services/federation/documents/posts'
import { activityIri, objectIri } from '#services/federation/iris'
import { PUBLIC } from '#services/federation/vocabulary/document'
import { insertDocument } from '#services/store/federation/documents'
import { Client } from '../support/actors.js'
import { startServer } from '../support/server.js'

const SIZES = [100, 100_000]
const BATCH = 5000
const [WARM_UP, ROUNDS] = [100, 400]
/** The oldest posts are the public ones, so a stranger's first page lies behind all the others. */
const PUBLIC_POSTS = 40

/** A server of its own, whose actor has this many posts for the public, its followers, and one reader. */
async function filled(owner, size) {
  const server = await startServer(owner)
  const [author, reader] = [await Client.create(server, 'author'), await Client.create(server, 'reader')]
  await reader.follow(author)
  const { store, federation } = server.services
  for (let start = 0; start < size; start += BATCH) {
    await store.write(async (transaction) => {
      for (let number = start; number < Math.min(size, start + BATCH); number++) {
        const to = [number < PUBLIC_POSTS ? PUBLIC : number % 2 ? author.followers : reader.id]
        const id = String(number).padStart(22, '0')
        const post = localPost(author.id, objectIri(author.id, id), { type: 'Note', content: `Post ${id}`, to })
        const document = { id: activityIri(author.id, id), type: 'Create', actor: author.id, object: post.iri, to }
        const activity = { ...post, iri: document.id, type: 'Create', object: post.iri, document }
        for (const stored of [post, activity]) await insertDocument(transaction, stored)
        await listActivity(transaction, federation.iris, activity)
      }
    })
  }
  const newest = `${author.outbox}?page=first`
  const { before } = (
    await federation.collections.page({ iri: author.outbox, host: author.id, reader: reader.id }, {}, size / 2)
  ).older
  const headers = { authorization: `Bearer ${reader.token}` }
  return {
    "a stranger's first page": [newest, {}, PUBLIC_POSTS],
    "a follower's first page": [newest, headers, size + 1],
    "a follower's middle page": [`${author.outbox}?before=${before}`, headers, size + 1],
  }
}

async function time([url, headers, total]) {
  const start = performance.now()
  const { totalItems, orderedItems } = await (await fetch(url, { headers })).json()
  if (totalItems !== total || orderedItems.length !== 20)
    throw new Error(`${url} has ${orderedItems.length} of ${totalItems} items`)
  return performance.now() - start
}

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1]

export default async function collectionsBenchmark() {
  const endings = []
  const owner = { teardown: (end) => endings.push(end) }
  try {
    const [small, large] = [await filled(owner, SIZES[0]), await filled(owner, SIZES[1])]
    const rows = []
    for (const view of Object.keys(small)) {
      const rounds = []
      for (let round = 0; round < WARM_UP + ROUNDS; round++)
        rounds.push([await time(small[view]), await time(large[view])])
      const [few, many] = [0, 1].map((side) => median(rounds.slice(WARM_UP).map((round) => round[side])))
      rows.push({
        work: `An outbox of 100,000 posts: ${view}, with totalItems`,
        ours: `${many.toFixed(2)} ms`,
        peer: `of 100 posts ${few.toFixed(2)} ms`,
        ratio: `${(many / few).toFixed(2)}× as long`,
        target: 'at most 2×',
        reached: many <= 2 * few,
      })
    }
    return rows
  } finally {
    for (const end of endings) await end()
  }
}
