import assert from 'node:assert/strict'
import { ACTIVITY_STREAMS, SECURITY } from '#services/federation/vocabulary/document'
import { Client } from '../support/actors.js'
import { keyPair, RemotePeer, signedFetch } from '../support/remote-peer.js'
import { createBy, sendAll, signedCreate } from './federation/creates.js'
import { rateOf, staged, startFedify, startTurnout } from './federation/stage.js'
import { interleaved, rateRow } from './load.js'

const ROUNDS = 5
/** So many make a round last about as long on either side. The warm-up is longer, as the compiler shares their core. */
const BATCHES = { turnout: 2000, fedify: 200 }
const WARM_UP = 2

export default () =>
  staged(async (stage) => {
    const peer = await RemotePeer.start(stage)
    const sender = peer.actor('alice', { '@context': [ACTIVITY_STREAMS, SECURITY] })
    const [turnout, fedify] = [await startTurnout(stage), await startFedify(stage)]
    const bob = await Client.create(turnout, 'bob')
    // At a personal inbox Fedify fetches the sender anew for every request, and is several times slower.
    const inboxes = { turnout: bob.inbox, fedify: `${fedify.url}inbox` }
    const sent = { turnout: 0, fedify: 0 }
    const round = async (side) => {
      const [inbox, length] = [inboxes[side], BATCHES[side]]
      const requests = await Promise.all(Array.from({ length }, () => signedCreate(inbox, sender)))
      sent[side] += length
      return rateOf(length, () => sendAll(inbox, requests))
    }
    for (let count = 1; count < WARM_UP; count++) for (const side in inboxes) await round(side)
    const rates = await interleaved({ turnout: () => round('turnout'), fedify: () => round('fedify') }, ROUNDS)

    const forger = { signer: { ...sender.signer, privateKey: keyPair(1).privateKey } }
    for (const inbox of Object.values(inboxes))
      assert.equal((await signedFetch(inbox, forger, createBy(sender))).status, 401, inbox)
    assert.equal(await (await fetch(`${fedify.url}received`)).json(), sent.fedify)
    await turnout.stop()
    const { documents } = await turnout.services.store.sql
      .selectFrom('documents')
      .select(({ fn }) => fn.countAll().as('documents'))
      .executeTakeFirst()
    const listed = await turnout.services.federation.collections.size({ iri: bob.inbox })
    assert.deepEqual({ listed, documents }, { listed: sent.turnout, documents: 2 * sent.turnout })

    const work = 'Signed Creates into an inbox, each committed before its 202, 16 connections'
    return [rateRow(work, rates.turnout, 'Fedify, storing nothing,', rates.fedify, 8)]
  })
