import { fork } from 'node:child_process'
import { sign } from 'node:crypto'
import { once } from 'node:events'
import { systemClock } from '#services/clock'
import { keyPair } from '../support/remote-peer.js'
import { ROOT, testTransport } from '../support/transport.js'

const INBOXES = 1000
const POSTS = 5

/** Every delivery needs one RSA signature, so the rate at which one core signs is the mark. */
export default async function delivery() {
  const teardowns = []
  const { store, peers, deliveries, worker } = await testTransport(
    { teardown: (end) => teardowns.push(end) },
    {},
    systemClock,
  )
  const sink = fork(new URL('./delivery-sink.js', import.meta.url), [String(INBOXES)])
  try {
    const [url] = await once(sink, 'message')
    const to = Array.from({ length: INBOXES }, (_, n) => `${url}${n}`)
    await store.write(async (transaction) => {
      for (const id of to) await peers.remember(transaction, { id, inbox: `${id}/inbox` })
    })
    worker.start()
    const [ours, signing] = [[], []]
    for (let post = 0; post < POSTS; post++) {
      const activity = {
        id: `${ROOT}${post}`,
        type: 'Create',
        object: { type: 'Note', content: 'Hello. '.repeat(100) },
      }
      ours.push(
        await rate(() =>
          Promise.all([
            once(sink, 'message', { signal: AbortSignal.timeout(30_000) }),
            store.write((transaction) => deliveries.enqueue(transaction, { sender: ROOT, activity, to })),
          ]),
        ),
      )
      signing.push(await rate(() => to.map((id) => sign('sha256', Buffer.from(id), keyPair().privateKey))))
    }
    const ratio = median(ours) / median(signing)
    return [
      {
        work: 'One post to 1,000 inboxes',
        ours: `${Math.round(median(ours))} deliveries/s`,
        peer: `${Math.round(median(signing))} RSA signatures/s`,
        ratio: ratio.toFixed(2),
        target: '≥ 0.5',
        reached: ratio >= 0.5,
      },
    ]
  } finally {
    for (const end of teardowns) await end()
    sink.kill()
  }
}

async function rate(work) {
  const start = performance.now()
  await work()
  return (INBOXES * 1000) / (performance.now() - start)
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}
