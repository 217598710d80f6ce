// Rolls a die for whoever mentions it. Run with TOKEN=dice/… node dice-bot.js http://localhost:10000/actors/dice
import { createHash, randomInt } from 'node:crypto'
import { setTimeout as pause } from 'node:timers/promises'

async function call(url, body, headers) {
  const response = await fetch(url, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${process.env.TOKEN}`, 'content-type': 'application/activity+json', ...headers },
    body: body && JSON.stringify(body),
  })
  if (!response.ok) throw new Error(`${response.status} from ${url}: ${await response.text()}`)
  return response.json()
}

async function answer(me, { type, actor, object }) {
  const mentionsMe = [object?.tag].flat().some((tag) => tag?.type === 'Mention' && tag.href === me.id)
  if (type !== 'Create' || !mentionsMe) return
  const reply = {
    type: 'Note',
    content: `<p>You rolled a ${randomInt(1, 7)}.</p>`,
    inReplyTo: object.id,
    to: actor,
    tag: { type: 'Mention', href: actor },
  }
  // With a key, trying again never answers twice.
  await call(me.outbox, reply, { 'idempotency-key': createHash('sha256').update(object.id).digest('hex') })
}

const me = await call(process.argv[2])
const { first } = await call(me.inbox)
let later = (await call(first)).prev
console.log(`Listening as ${me.id}`)

for (;;) {
  try {
    const page = await call(later)
    for (const activity of page.orderedItems.toReversed()) await answer(me, activity)
    later = page.prev ?? later
    if (page.orderedItems.length > 0) continue
  } catch (error) {
    console.error(error.message)
  }
  await pause(1000)
}
