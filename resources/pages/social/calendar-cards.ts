import { LRUCache } from 'lru-cache'
import type { SavedCalendar, SavedCalendars } from '../../../services/events/calendars/saved-calendars.js'
import { Refusal } from '../../../services/refusal.js'
import { excerpt } from '../../../services/text/excerpt.js'
import type { Values } from '../rendering/fill.js'

interface CalendarSummary {
  title?: string
  description?: string
}

/** Lists saved calendars by what their own definitions say, so it fetches none of their sources. */
export class CalendarCards {
  /** By the definition's hash. A hosted file can be far too large to read for each list. */
  private readonly summaries = new LRUCache<string, CalendarSummary>({ max: 10_000 })

  constructor(private readonly saved: SavedCalendars) {}

  async of(owner: string): Promise<Values[]> {
    const cards: Values[] = []
    for (const calendar of await this.saved.list(owner)) cards.push(await this.card(calendar))
    return cards
  }

  async card(calendar: SavedCalendar): Promise<Values> {
    const { title = calendar.name, description } = this.summaries.get(calendar.hash) ?? (await this.read(calendar))
    return { calendar: { url: this.saved.address(calendar), title, description } }
  }

  private async read(calendar: SavedCalendar): Promise<CalendarSummary> {
    try {
      const { query, hash } = await this.saved.definition(calendar)
      const from = (query.target ?? query.sources[0])?.from
      const { title, description } = !from || from instanceof URL ? {} : from.channel
      // A copy, since a slice of a string keeps the whole file in memory.
      const summary = structuredClone({ title: excerpt(title, 100), description: excerpt(description, 120) })
      this.summaries.set(hash, summary)
      return summary
    } catch (error) {
      if (error instanceof Refusal) return {}
      throw error
    }
  }
}
