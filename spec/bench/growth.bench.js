import assert from 'node:assert/strict'
import { PUBLIC } from '#services/federation/vocabulary/document'
import { createBy } from './federation/creates.js'
import { staged } from './federation/stage.js'
import { times, USUAL, World } from './federation/world.js'
import { figure, interleaved, median } from './load.js'

const ROUNDS = 3
/** How many times as long work may take at ten times the size: if its input grows too, and if not. */
const [IN_STEP, LEVEL] = [15, 2]
const tenfold = (name) => (10 * USUAL[name]).toLocaleString('en')

const inboxSize = (world, { iri }) => world.collections.size({ iri: `${iri}/inbox` })

const WORK = [
  [
    `A post to ${tenfold('followers')} followers, through the queue without sending`,
    IN_STEP,
    async (world) => {
      await world.outbox.publish(world.locals[0], { type: 'Note', content: 'Hello', to: PUBLIC })
      await world.drain(world.size.followers, { kind: 'done' })
    },
  ],
  [
    `${tenfold('queued')} deliveries queued for one inbox, which refuses each`,
    IN_STEP,
    async (world) => {
      const [{ id }] = await world.meet(1)
      const post = () => world.outbox.publish(world.locals[1], { type: 'Note', content: 'Hello', to: id })
      await Promise.all(times(world.size.queued, post))
      await world.drain(world.size.queued, { kind: 'failure', verdict: 'refused', error: 'Refused' })
    },
  ],
  [
    `Posts into the shared inbox for ${tenfold('actors')} local followers`,
    IN_STEP,
    async (world) => {
      const before = await inboxSize(world, world.locals.at(-1))
      await Promise.all(times(5, () => world.inbox.receive({ activity: createBy(world.star), signer: world.star })))
      assert.equal(await inboxSize(world, world.locals.at(-1)), before + 5)
    },
  ],
  [
    `NodeInfo's counts of ${tenfold('actors')} actors`,
    IN_STEP,
    async (world) => {
      for (let count = 0; count < 50; count++) assert.equal((await world.actors.counts()).actors, world.size.actors)
    },
  ],
  [
    `Creates into an inbox that holds ${tenfold('posts')}`,
    LEVEL,
    async (world) => {
      const before = await inboxSize(world, world.locals[0])
      await world.receive(200)
      assert.equal(await inboxSize(world, world.locals[0]), before + 200)
    },
  ],
  [
    `New remote actors, beside ${(10 * (USUAL.followers + USUAL.strangers)).toLocaleString('en')} that are stored`,
    LEVEL,
    async (world) => assert.ok(await world.peers.known((await world.meet(500)).at(-1).id)),
  ],
]

export default () =>
  staged(async (stage) => {
    const [usual, large] = [await World.fill(stage, 1), await World.fill(stage, 10)]
    const rows = []
    for (const [work, most, run] of WORK) {
      const timed = (world) => async () => {
        const start = performance.now()
        await run(world)
        return performance.now() - start
      }
      const taken = await interleaved({ usual: timed(usual), large: timed(large) }, ROUNDS)
      const ratio = median(taken.large) / median(taken.usual)
      rows.push({
        work,
        ours: figure(taken.large, ' ms'),
        peer: `at a tenth of the size ${figure(taken.usual, ' ms')}`,
        ratio: `${ratio.toFixed(2)}× as long`,
        target: `at most ${most}×`,
        reached: ratio <= most,
      })
    }
    return rows
  })
