import { MAX_TEXT_LENGTH } from '../entry.js'
import { type Property, parseLine, unescapeText } from './content-line.js'
import { breaksSoftly, decodeQuotedPrintable, isProse, isQuotedPrintable } from './untidy-lines.js'

/** Reading an event blocks the event loop, so its size is limited. */
const MAX_PROPERTIES = 20_000
const MAX_CHARACTERS = 2 * MAX_TEXT_LENGTH

export const ALL_DAY_MARKS = ['X-MICROSOFT-CDO-ALLDAYEVENT', 'X-MICROSOFT-MSNCALENDAR-ALLDAYEVENT', 'X-FUNAMBOL-ALLDAY']

/** The only properties that are read. Attendees, alarms and the like are dropped here, so they cannot leak. */
const NAMES = [
  ...['NAME', 'X-WR-CALNAME', 'X-WR-CALDESC', 'X-WR-TIMEZONE', 'METHOD', 'PRODID'],
  ...['TZID', 'TZOFFSETFROM', 'TZOFFSETTO', 'DTSTART', 'DTEND', 'DURATION', ...ALL_DAY_MARKS],
  ...['RRULE', 'EXRULE', 'RDATE', 'EXDATE', 'RECURRENCE-ID', 'UID', 'SEQUENCE', 'CREATED', 'LAST-MODIFIED'],
  ...['SUMMARY', 'DESCRIPTION', 'X-ALT-DESC', 'URL', 'LOCATION', 'CATEGORIES', 'STATUS', 'CLASS', 'ORGANIZER'],
  ...['IMAGE', 'ATTACH', 'GEO', 'X-APPLE-STRUCTURED-LOCATION'],
  ...['CONFERENCE', 'X-GOOGLE-CONFERENCE', 'X-MICROSOFT-SKYPETEAMSMEETINGURL'],
]
/** Properties take their names from here, which makes them quick to look up. */
const KEPT: ReadonlyMap<string, string> = new Map(NAMES.map((name) => [name, name]))
/** The properties whose values people type, line breaks included. */
const TEXTS = new Set(['SUMMARY', 'DESCRIPTION', 'LOCATION', 'X-ALT-DESC', 'X-WR-CALDESC', 'COMMENT', 'CONTACT'])

/** The properties of a VCALENDAR, a VEVENT, a VTIMEZONE or one of its parts. */
export class Component {
  readonly children: Component[] = []
  /** Whether it was too long, and some of it was dropped. */
  cut = false
  /** Whether some of its lines were not taken literally. */
  isCorrected = false
  /** There are few names, and a list takes a fraction of the memory that a map would. */
  readonly #firsts: Property[] = []
  /** Properties whose name has come before. */
  readonly #repeats: Property[] = []
  #characters = 0
  /** The last property, if it is a text that the next line may continue. */
  #openText: Property | undefined

  constructor(readonly name: string) {}

  /** Adds the properties in some lines. Any other line is skipped, unless it continues a text. */
  read(text: string, { literally = false } = {}): this {
    const lines = text.split('\n')
    for (let at = 0; at < lines.length; at++) {
      const line = lines[at]
      if (!line) continue
      const property = parseLine(line)
      const exact = property && KEPT.get(property.name)
      if (!exact && this.#openText && isProse(line, property)) {
        this.#continueText(this.#openText, line)
        continue
      }
      if (!property) continue
      const name = exact ?? property.name.trim().toUpperCase()
      // A file that writes "Summary: Tea" may write all its properties that way.
      const isRegular = exact !== undefined || name === property.name || !property.value.startsWith(' ')
      this.#openText = !literally && isRegular && TEXTS.has(name) ? property : undefined
      if (!literally && name !== 'UID' && isQuotedPrintable(property)) {
        const parts = [property.value]
        while (at + 1 < lines.length && breaksSoftly(lines[at] ?? '', lines[at + 1] ?? ''))
          parts.push(lines[++at] ?? '')
        property.value = decodeQuotedPrintable(property, parts)
        this.isCorrected = true
      }
      const kept = exact ?? KEPT.get(name)
      if (!kept) continue
      property.name = kept
      this.#add(property)
    }
    // Other components lie between the pieces of a calendar.
    if (this.name !== 'VEVENT') this.#openText = undefined
    return this
  }

  #continueText(property: Property, line: string): void {
    this.isCorrected = true
    if (!KEPT.has(property.name)) return
    if (!this.first(property.name)) {
      property.value = line
      this.#add(property)
    } else if (property.value.length + line.length >= MAX_TEXT_LENGTH || this.#characters > MAX_CHARACTERS) {
      this.cut = true
    } else {
      property.value += `\n${line}`
      this.#characters += line.length + 1
    }
  }

  #add(property: Property): void {
    const { name, value, parameters } = property
    if (!value.trim()) return
    // An embedded file is never passed on, and must not count towards the event's size.
    if ((name === 'ATTACH' || name === 'IMAGE') && (/BASE64|BINARY/i.test(parameters) || /^data:/i.test(value))) return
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
