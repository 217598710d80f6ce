// Rolls a die for whoever mentions the actor `dice`. It reads conf.json, as `turnout` does.
import { randomInt } from 'node:crypto'
import { startServer } from 'turnout/server'

const server = await startServer({ handleSignals: true })
const dice = server.actor('dice')
await dice.onMention(async (post) => {
  await dice.post({ text: `You rolled a ${randomInt(1, 7)}.`, replyTo: post.id, visibility: 'direct' })
})
console.log(`${server.url}actors/dice`)
