import type { Pacer } from '../../../pacer.js'
import { checkEntryCount, MAX_TEXT_LENGTH } from '../entry.js'
import { type Property, parseLine, unescapeText } from './content-line.js'

/** An event is read without a pause, so it may hold only so much. */
const MAX_PROPERTIES = 20_000
const MAX_CHARACTERS = 2 * MAX_TEXT_LENGTH

/** All that is ever read. Attendees, alarms and the like end here, so nothing can pass them on. */
const NAMES = [
  ...['BEGIN', 'END', 'NAME', 'X-WR-CALNAME', 'X-WR-CALDESC', 'X-WR-TIMEZONE', 'METHOD'],
  ...['TZID', 'TZOFFSETFROM', 'TZOFFSETTO', 'DTSTART', 'DTEND', 'DURATION', 'X-MICROSOFT-CDO-ALLDAYEVENT'],
  ...['RRULE', 'EXRULE', 'RDATE', 'EXDATE', 'RECURRENCE-ID', 'UID', 'SEQUENCE', 'CREATED', 'LAST-MODIFIED'],
  ...['SUMMARY', 'DESCRIPTION', 'X-ALT-DESC', 'URL', 'LOCATION', 'CATEGORIES', 'STATUS', 'CLASS', 'ORGANIZER'],
]
/** Properties take their names from here, which makes them quick to look up. */
const KEPT: ReadonlyMap<string, string> = new Map(NAMES.map((name) => [name, name]))
const CONTROLS = /[^\t\n -\ufffd]|\ufeff/g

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

  add(property: Property): void {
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

/** A file's VCALENDARs. A stray line is passed over, and a forgotten END is made up for. */
export async function readComponents(
  chunks: Iterable<string>,
  pacer: Pacer,
): Promise<{ calendars: Component[]; complete: boolean }> {
  const reader = new ComponentReader()
  let partial = ''
  for (const chunk of chunks) {
    const lines = chunk.replace(CONTROLS, '').split('\n')
    lines[0] = partial.length > MAX_TEXT_LENGTH ? partial : partial + lines[0]
    partial = lines.pop() ?? ''
    reader.readAll(lines)
    if (pacer.due) await pacer.rest()
  }
  return { calendars: reader.calendars, complete: reader.complete }
}

class ComponentReader {
  readonly calendars: Component[] = []
  complete = false
  /** The VEVENT or VTIMEZONE being read. It joins its calendar only once it has ended. */
  #open: Component | undefined
  #observance: Component | undefined
  /** The name of a component that is being passed over. */
  #skipping: string | undefined
  #entries = 0

  readAll(lines: readonly string[]): void {
    for (const line of lines) this.#read(line)
  }

  #read(line: string): void {
    const property = parseLine(line)
    const name = property && (KEPT.get(property.name) ?? KEPT.get(property.name.trim().toUpperCase()))
    if (!property || !name) return
    property.name = name
    if (name === 'BEGIN') this.#begin(property.value.trim().toUpperCase())
    else if (name === 'END') this.#end(property.value.trim().toUpperCase())
    else if (!this.#skipping) (this.#observance ?? this.#open ?? this.calendars.at(-1))?.add(property)
  }

  #begin(name: string): void {
    if (name !== 'VALARM') checkEntryCount(++this.#entries)
    if (name === 'VCALENDAR' || name === 'VEVENT' || name === 'VTIMEZONE') {
      this.#close()
      if (name === 'VCALENDAR' || this.calendars.length === 0) this.calendars.push(new Component('VCALENDAR'))
      if (name !== 'VCALENDAR') this.#open = new Component(name)
      this.complete = false
    } else if ((name === 'STANDARD' || name === 'DAYLIGHT') && this.#open?.name === 'VTIMEZONE') {
      this.#observance = new Component(name)
      this.#open.children.push(this.#observance)
    } else if (/^(V[A-Z]+|X-[\w-]+|PARTICIPANT)$/.test(name)) this.#skipping ??= name
  }

  #end(name: string): void {
    if (name === this.#skipping) this.#skipping = undefined
    else if (name === this.#observance?.name) this.#observance = undefined
    else if (name === this.#open?.name || name === 'VCALENDAR') this.#close()
    this.complete ||= name === 'VCALENDAR'
  }

  #close(): void {
    if (this.#open) this.calendars.at(-1)?.children.push(this.#open)
    this.#open = undefined
    this.#observance = undefined
    this.#skipping = undefined
  }
}
