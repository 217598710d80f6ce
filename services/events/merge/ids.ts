import { fingerprint } from '../../fingerprint.js'
import type { Event } from '../event.js'
import { uncorrected } from '../uncorrected.js'

/** Hands out the ids of a result. An id depends on the event and its source, not on its place in the feed. */
export class Ids {
  private readonly taken = new Set<string>()
  private readonly marked = new Map<string, string>()
  private lookalikes = 0

  /** Returns a function that assigns an id to each of one source's events. `origin` identifies the source. */
  assignerFor(events: readonly Event[], origin: string): (event: Event) => string {
    const uses = new Map<string | undefined, number>()
    for (const { link } of events.filter(({ id }) => !id).map(uncorrected)) uses.set(link, (uses.get(link) ?? 0) + 1)
    const mark = fingerprint(origin).slice(0, 8)
    return (event) => {
      const { id, link, title, start, published, description, location } = uncorrected(event)
      const own = id ?? (link && uses.get(link) === 1 ? link : fingerprint(link, title, start ?? published))
      if (this.take(own)) return own
      this.marked.set(`${own}-${mark}`, own)
      return (
        this.take(`${own}-${mark}`) ??
        this.take(`${own}-${fingerprint(origin, start, description, location?.name)}`) ??
        `${own}-${fingerprint(origin, ++this.lookalikes)}`
      )
    }
  }

  /** The id that an event would have, where another source took that first. */
  unmarked(id: string): string | undefined {
    return this.marked.get(id)
  }

  private take(id: string): string | undefined {
    if (this.taken.has(id)) return undefined
    this.taken.add(id)
    return id
  }
}
