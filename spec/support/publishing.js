import { Client } from './actors.js'
import { query } from './calendars.js'
import { until } from './until.js'

export const DAY = 86_400_000

/** `20270302T190000Z` */
export const stamp = (time) => new Date(time).toISOString().replace(/[-:]|\.\d+/g, '')

/** An actor with one calendar, named `events`, that publishes. */
export class Club {
  static async create(server, name) {
    return Object.assign(new Club(), { server, name, client: await Client.create(server, name) })
  }

  /** Saves a query over HTTP, and waits for the sync that follows. */
  async save(sources, rest = '') {
    const body = query(sources, `${rest}<publish ahead="30d"/>`)
    const url = `${this.server.url}calendars/${this.name}/events`
    const { status, text } = await this.client.request(url, { method: 'PUT', body })
    if (status >= 300) throw new Error(text)
    await this.syncedAfter(0)
  }

  syncedAfter(time) {
    const state = this.server.services.store.sql.selectFrom('calendar_syncs').selectAll().where('actor', '=', this.name)
    return until(async () => (await state.executeTakeFirst()).synced_at > time, `a sync of ${this.name}`)
  }

  sync() {
    return this.server.services.events.publisher.sync({ owner: this.name, name: 'events' })
  }

  /** The activities that the outbox has shown since the last call, oldest first. */
  async news() {
    const all = []
    for (let page = `${this.client.outbox}?page=first`; page; ) {
      const { json } = await this.client.request(page)
      all.push(...json.orderedItems)
      page = json.next
    }
    const fresh = all.filter(({ id }) => !this.known.has(id)).reverse()
    for (const { id } of fresh) this.known.add(id)
    return fresh
  }

  /** The same in short, such as `Create Fair`. */
  async told() {
    return (await this.news()).map(({ type, object }) => [type, object.name].filter(Boolean).join(' '))
  }

  known = new Set()
}
