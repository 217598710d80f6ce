import { openServices } from '#bin/wiring/services'
import { resolveConfig } from '#services/config/config'
import { DeliveryWorker } from '#services/federation/delivery/delivery-worker'
import { acceptFollow } from '#services/federation/relations/follows'
import { createLogger } from '#services/logging/logger'
import { upsertFollow } from '#services/store/federation/follows'
import { keyPair } from '../../support/remote-peer.js'
import { serverSettings } from '../../support/server.js'
import { until } from '../../support/until.js'
import { createBy } from './creates.js'
import { addFollowers } from './followers.js'

/** A server's usual size. Ten times that is still short of where remote actors are pruned, which is other work. */
export const USUAL = { actors: 50, followers: 1000, strangers: 700, posts: 1000, queued: 100 }

export const times = (length, make) => Array.from({ length }, (_, number) => make(number))

/** The services on a store of `scale` times the usual size. They send nothing, and fetch nothing. */
export class World {
  #remotes = 0

  static async fill(stage, scale) {
    const world = new World()
    const services = await openServices(resolveConfig(await serverSettings()))
    stage.teardown(() => services.close())
    const size = Object.fromEntries(Object.entries(USUAL).map(([name, count]) => [name, count * scale]))
    Object.assign(world, services.federation, { services, size, store: services.store })

    const privateKeyPem = keyPair().privateKey.export({ type: 'pkcs8', format: 'pem' })
    const create = (number) => world.actors.create({ name: `actor${number}`, privateKeyPem, inboxPolicy: 'open' })
    world.locals = await Promise.all(times(size.actors, create))
    world.star = world.newRemote()
    await addFollowers(
      services,
      world.locals[0].iri,
      times(size.followers, () => world.newRemote()),
    )
    await world.meet(size.strangers)
    await world.receive(size.posts)
    await world.store.write(async (transaction) => {
      for (const { iri } of world.locals) {
        const pair = { follower: iri, followed: world.star.id }
        await upsertFollow(transaction, { ...pair, activity: `${iri}/follow`, created_at: 0 })
        await acceptFollow(transaction, world.iris, pair)
      }
    })
    return world
  }

  /** Every other one is on the same host, as in the fediverse. */
  newRemote() {
    const number = this.#remotes++
    const id = `https://host${number % 2 ? 0 : number % 400}.example/users/${number}`
    return { id, inbox: `${id}/inbox` }
  }

  /** Stores so many new remote actors, and gives them. */
  meet(count) {
    return this.store.write(async (transaction) => {
      const met = times(count, () => this.newRemote())
      for (const actor of met) await this.peers.remember(transaction, actor)
      return met
    })
  }

  /** Takes a Create by each of so many strangers. */
  receive(count) {
    const take = (signer) => this.inbox.receive({ activity: createBy(signer), signer, recipient: this.locals[0] })
    return Promise.all(times(count, () => take(this.newRemote())))
  }

  /** Works off the queue, every attempt ending at once in `outcome`, and waits for so many. */
  async drain(count, outcome) {
    const { promise, resolve } = deferred()
    let attempts = 0
    const attempt = async () => {
      if (++attempts === count) resolve()
      return outcome
    }
    const worker = new DeliveryWorker(this.store, { attempt }, this.services.clock, createLogger('error'))
    worker.start()
    await promise
    const waiting = this.store.sql.selectFrom('deliveries').select('seq').where('state', 'in', ['new', 'held', 'ready'])
    await until(async () => !(await waiting.limit(1).executeTakeFirst()))
    await worker.stop()
    if (attempts !== count) throw new Error(`${attempts} attempts were made at ${count} deliveries`)
  }
}

function deferred() {
  const ends = {}
  ends.promise = new Promise((resolve) => Object.assign(ends, { resolve }))
  return ends
}
