import { LRUCache } from 'lru-cache'
import { loadSanitiser } from '../../markup/sanitise.js'
import type { Event } from '../event.js'

/** Gives an event's sanitised description, if its source marked it up. Only events that need it load the sanitiser. */
export async function descriptionSanitiser(events: readonly Event[]): Promise<(event: Event) => string | undefined> {
  if (!events.some(({ html }) => html)) return () => undefined
  const sanitise = await loadSanitiser()
  // The occurrences of a series share their text, and their link.
  const known = new LRUCache<string, { link: string | undefined; safe: string }>({ max: 500 })
  return ({ html, link }) => {
    if (!html) return undefined
    let entry = known.get(html)
    if (!entry || entry.link !== link) {
      entry = { link, safe: sanitise(html, { baseUrl: link, images: true }) }
      known.set(html, entry)
    }
    return entry.safe
  }
}
