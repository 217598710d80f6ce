import type { Pacer } from '../../../concurrency/pacer.js'
import { checkEntryCount, MAX_TEXT_LENGTH } from '../entry.js'
import { Component } from './component.js'
import { parseLine } from './content-line.js'

const CONTROLS = /[^\t\n -\ufffd]|\ufeff/g
const BOUNDARY = /\n([^\S\n]*(?:(BEGIN)|END)[^\S\n]*[;:][^\n]*)/gi
const COMPONENT = /^(?:V[A-Z]+|X-[\w-]+|PARTICIPANT|STANDARD|DAYLIGHT)$/
/** "End: very late" is a line of a description. */
const PROSE = /^(?:Begin|End|begin|end): (?!v(?:event|calendar|alarm|timezone|todo|journal)\b|standard|daylight)[a-z]/
/** A boundary that has become part of another line. In an event's text it may be quoted, so more must speak for it. */
const JOINED = /:V(?:EVENT|CALENDAR)/i
const JOINED_IN_EVENT = /(?<!\\[nr])(?:(BEGIN)|END):V(?:EVENT|CALENDAR)(?=[ \t]*(?:$|[A-Z-]{3,40}[;:]))/gim
/** The most characters that are parsed without yielding. */
const MAX_UNPARSED = 32 * 1024

/**
 * A VEVENT cannot be understood before its file's last zone is known. Until then it stays text, unless it is very
 * long: parsed, all of a file's would take several times the memory.
 */
export type UnreadEvent = string | Component

/** One VCALENDAR. Its own children are its VTIMEZONEs. */
export interface Outline {
  calendar: Component
  events: UnreadEvent[]
}

export function parsed(event: UnreadEvent): Component {
  return typeof event === 'string' ? new Component('VEVENT').read(event) : event
}

export interface Outlines {
  outlines: Outline[]
  /** The last calendar has its END. */
  complete: boolean
  /** How often a BEGIN or END was not on a line of its own, and whether that has lost an event. */
  joined: number
  losesEvents: boolean
}

/** Splits a file into its components. A missing END is tolerated. */
export async function readOutlines(chunks: Iterable<string>, pacer: Pacer): Promise<Outlines> {
  const reader = new OutlineReader()
  let partial = '\n'
  for (const written of chunks) {
    const chunk = written.replace(CONTROLS, '')
    const [first, last] = [chunk.indexOf('\n'), chunk.lastIndexOf('\n')]
    if (partial.length <= MAX_TEXT_LENGTH + 1) partial += first < 0 ? chunk : chunk.slice(0, first)
    if (first >= 0) {
      reader.read(partial)
      reader.read(chunk.slice(first, last))
      partial = chunk.slice(last)
    }
    if (pacer.shouldYield) await pacer.yield()
  }
  return reader
}

class OutlineReader implements Outlines {
  readonly outlines: Outline[] = []
  complete = false
  joined = 0
  losesEvents = false
  /** What is being read. It joins its calendar only once it has ended. */
  #event: UnreadEvent | undefined
  #zone: Component | undefined
  #observance: Component | undefined
  /** The name of a component that is being skipped. */
  #skipping: string | undefined
  #entries = 0

  /** Takes whole lines, each after its line end. */
  read(lines: string): void {
    let from = 0
    for (const { 0: whole, 1: line = '', 2: begins, index } of lines.matchAll(BOUNDARY)) {
      if (index > from) this.#keep(lines.slice(from, index))
      from = index + whole.length
      const name = parseLine(line)?.value.trim().toUpperCase()
      if (name === undefined || !COMPONENT.test(name) || PROSE.test(line)) this.#keep(whole)
      else if (begins) this.#begin(name)
      else this.#end(name)
    }
    if (lines.length > from) this.#keep(lines.slice(from))
  }

  #keep(lines: string): void {
    if (JOINED.test(lines)) this.#noteJoined(lines)
    if (this.#skipping) return
    const event = this.#event
    if (event === undefined) (this.#observance ?? this.#zone ?? this.outlines.at(-1)?.calendar)?.read(lines)
    else if (typeof event === 'string' && event.length + lines.length <= MAX_UNPARSED) this.#event = event + lines
    else this.#event = parsed(event).read(lines)
  }

  #noteJoined(lines: string): void {
    const isInEvent = this.#event !== undefined
    for (const [, begins] of lines.matchAll(isInEvent ? JOINED_IN_EVENT : /(BEGIN):VEVENT|(?:BEGIN|END):V[EC]/gi)) {
      this.joined++
      this.losesEvents ||= begins !== undefined
    }
  }

  #begin(name: string): void {
    if (name !== 'VALARM') checkEntryCount(++this.#entries)
    if (name === 'VCALENDAR' || name === 'VEVENT' || name === 'VTIMEZONE') {
      this.#close()
      if (name === 'VCALENDAR' || this.outlines.length === 0)
        this.outlines.push({ calendar: new Component('VCALENDAR'), events: [] })
      if (name === 'VEVENT') this.#event = ''
      if (name === 'VTIMEZONE') this.#zone = new Component(name)
      this.complete = false
    } else if ((name === 'STANDARD' || name === 'DAYLIGHT') && this.#zone) {
      this.#observance = new Component(name)
      this.#zone.children.push(this.#observance)
    } else if (name !== 'STANDARD' && name !== 'DAYLIGHT') this.#skipping ??= name
  }

  #end(name: string): void {
    const open = this.#event === undefined ? this.#zone?.name : 'VEVENT'
    if (name === this.#skipping) this.#skipping = undefined
    else if (name === this.#observance?.name) this.#observance = undefined
    else if (name === open || name === 'VCALENDAR') this.#close()
    this.complete ||= name === 'VCALENDAR'
  }

  #close(): void {
    const outline = this.outlines.at(-1)
    if (this.#event !== undefined) outline?.events.push(this.#event)
    if (this.#zone) outline?.calendar.children.push(this.#zone)
    this.#event = undefined
    this.#zone = undefined
    this.#observance = undefined
    this.#skipping = undefined
  }
}
