import { MAX_TEXT_LENGTH } from '../entry.js'
import { type Property, parseLine, unescapeText } from './content-line.js'

/** Reading an event blocks the event loop, so its size is limited. */
const MAX_PROPERTIES = 20_000
const MAX_CHARACTERS = 2 * MAX_TEXT_LENGTH

/** The only properties that are read. Attendees, alarms and the like are dropped here, so they cannot leak. */
const NAMES = [
  ...['NAME', 'X-WR-CALNAME', 'X-WR-CALDESC', 'X-WR-TIMEZONE', 'METHOD'],
  ...['TZID', 'TZOFFSETFROM', 'TZOFFSETTO', 'DTSTART', 'DTEND', 'DURATION', 'X-MICROSOFT-CDO-ALLDAYEVENT'],
  ...['RRULE', 'EXRULE', 'RDATE', 'EXDATE', 'RECURRENCE-ID', 'UID', 'SEQUENCE', 'CREATED', 'LAST-MODIFIED'],
  ...['SUMMARY', 'DESCRIPTION', 'X-ALT-DESC', 'URL', 'LOCATION', 'CATEGORIES', 'STATUS', 'CLASS', 'ORGANIZER'],
]
/** Properties take their names from here, which makes them quick to look up. */
const KEPT: ReadonlyMap<string, string> = new Map(NAMES.map((name) => [name, name]))

/** The properties of a VCALENDAR, a VEVENT, a VTIMEZONE or one of its parts. */
export class Component {
  readonly children: Component[] = []
  /** Whether it was too long, and some of it was dropped. */
  cut = false
  /** There are few names, and a list takes a fraction of the memory that a map would. */
  readonly #firsts: Property[] = []
  /** Properties whose name has come before. */
  readonly #repeats: Property[] = []
  #characters = 0

  constructor(readonly name: string) {}

  /** Adds the properties in some lines. Any other line is skipped. */
  read(lines: string): this {
    for (const line of lines.split('\n')) {
      const property = parseLine(line)
      const name = property && (KEPT.get(property.name) ?? KEPT.get(property.name.trim().toUpperCase()))
      if (!property || !name) continue
      property.name = name
      this.#add(property)
    }
    return this
  }

  #add(property: Property): void {
    const { name, value, parameters } = property
    if (!value.trim()) return
    this.#characters += value.length + parameters.length
    const isRepeat = this.first(name) !== undefined
    const isFull = this.#repeats.length >= MAX_PROPERTIES || this.#characters > MAX_CHARACTERS
    this.cut ||= isFull || value.length >= MAX_TEXT_LENGTH
    // However full it is, an event keeps its short properties, such as its times and the mark that keeps it private.
    if (isFull && (value.length + parameters.length > 1000 || isRepeat)) return
    if (isRepeat) this.#repeats.push(property)
    else this.#firsts.push(property)
  }

  first(name: string): Property | undefined {
    for (const property of this.#firsts) if (property.name === name) return property
    return undefined
  }

  all(name: string): Property[] {
    const first = this.first(name)
    if (!first) return []
    return this.#repeats.length > 0 ? [first, ...this.#repeats.filter((other) => other.name === name)] : [first]
  }

  text(name: string): string | undefined {
    const property = this.first(name)
    return property && (unescapeText(property.value).trim() || undefined)
  }
}
