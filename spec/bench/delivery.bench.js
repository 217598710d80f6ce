import assert from 'node:assert/strict'
import { sign } from 'node:crypto'
import { Client, settled } from '../support/actors.js'
import { keyPair } from '../support/remote-peer.js'
import { addFollowers } from './federation/followers.js'
import { Inboxes } from './federation/inboxes.js'
import { rateOf, staged, startFedify, startTurnout } from './federation/stage.js'
import { figure, interleaved, rateRow } from './load.js'

const INBOXES = 1000
const ROUNDS = 5

export default () =>
  staged(async (stage) => {
    const inboxes = await Inboxes.start(stage, INBOXES)
    const [turnout, fedify] = [await startTurnout(stage), await startFedify(stage)]
    const bob = await Client.create(turnout, 'bob')
    await addFollowers(turnout.services, bob.id, inboxes.actors)
    const tellFedify = async (path, body) => assert.ok((await fetch(fedify.url + path, { method: 'POST', body })).ok)
    await tellFedify('followers', JSON.stringify(inboxes.actors))

    let posts = 0
    const deliver = async (post) => {
      const content = `Post ${++posts}. ${'Hello. '.repeat(40)}`
      const rate = await rateOf(INBOXES, () => Promise.all([inboxes.filled(), post(content)]))
      await settled(turnout)
      inboxes.check(content)
      return rate
    }
    const signAll = () => inboxes.actors.map(({ inbox }) => sign('sha256', Buffer.from(inbox), keyPair().privateKey))
    const sides = {
      turnout: () => deliver((content) => bob.note({ content })),
      fedify: () => deliver((content) => tellFedify('post', content)),
      signing: () => rateOf(INBOXES, signAll),
    }
    const rates = await interleaved(sides, ROUNDS)
    const row = rateRow('One post delivered to 1,000 inboxes', rates.turnout, 'Fedify', rates.fedify, 2)
    return [{ ...row, peer: `${row.peer}; the limit, RSA signing alone, ${figure(rates.signing, '/s')}` }]
  })
