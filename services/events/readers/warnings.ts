import { Refusal } from '../../refusal.js'
import type { Event } from '../event.js'

const MAX_WARNINGS = 100

export type Reporter = Pick<Warnings, 'warn' | 'note'>

/** A source's warnings, each once, and few enough to read. */
export class Warnings {
  readonly #texts = new Set<string>()
  #unlisted = 0
  /** False once a problem was reported that may have lost an event. */
  complete = true
  /** The file stops before its end. */
  isPartial = false

  /** Reports a problem that may have lost an event, or its start. */
  readonly warn = (text: string): void => {
    this.complete = false
    this.note(text)
  }

  /** Reports a problem that loses no event. */
  readonly note = (text: string): void => {
    if (this.#texts.size < MAX_WARNINGS) this.#texts.add(text)
    else if (!this.#texts.has(text)) this.#unlisted++
  }

  /** Reports that the file stops before its end. With no whole entry, it is refused. */
  cutShort(entries: number): void {
    if (entries === 0) throw new Refusal('malformed', CUT_SHORT)
    this.isPartial = true
    this.warn(CUT_SHORT)
  }

  list(): string[] {
    return [...this.#texts, ...(this.#unlisted ? [`${this.#unlisted} more warnings are not shown.`] : [])]
  }
}

/** Shows an entry's title, or a value of it, in a warning. */
export function quote(text: string | undefined): string {
  if (text === undefined) return 'An untitled entry'
  const start = text
    .slice(0, 60)
    .replace(/\p{Cs}/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
  return `"${start}${text.length > 60 ? '…' : ''}"`
}

/** Warnings are public, and a private event's title and values are not. */
export function labelOf(event: Event): string {
  return event.private ? 'A private event' : quote(event.title)
}

const CUT_SHORT = 'The file stops before its end, so entries may be missing. Save or publish it again.'

export function tooLong(entry: string): string {
  return `${entry} is too long, and was cut. The limit for one text is 1 MiB.`
}

export function notACalendar(found: string): Refusal {
  return new Refusal(
    'unsupported',
    `Expected RSS, Atom, JSON Feed, iCalendar, CSV or a page of events, but found ${found}. Use the feed's own address or file.`,
  )
}
