import { describedZone, zoneAtEndOf } from '../../../time/described-zones.js'
import { findZone } from '../../../time/named-zones.js'
import { parseOffset, UTC, type Zone } from '../../../time/zone.js'
import type { EntryContext } from '../entry.js'
import { quote } from '../warnings.js'
import type { Component } from './component.js'
import { type Property, parameterOf, unescapeText } from './content-line.js'
import { definedZone } from './defined-zone.js'

const MAX_NAME_LENGTH = 200
/** Finding the zone behind a label asks `Intl` many times. */
const MAX_LABELS = 100

/** What the TZIDs of one VCALENDAR mean. */
export class FileZones {
  /** The zone of floating times, and of those whose own is unknown. */
  readonly fallback: Zone
  readonly #definitions = new Map<string, Component>()
  readonly #byName = new Map<string, Zone>()
  readonly #byParameters = new Map<string, Zone | undefined>()
  #labels = 0

  constructor(
    calendar: Component,
    private readonly context: EntryContext,
    /** The query names the zone of floating times, which beats the file's own word. */
    zoneIsGiven: boolean,
  ) {
    for (const zone of calendar.children) this.#definitions.set(keyOf(zone.first('TZID')?.value ?? ''), zone)
    const named = calendar.first('X-WR-TIMEZONE')
    this.fallback = named && !zoneIsGiven ? this.#resolve(named.value, context.zone) : context.zone
  }

  /** The zone of a property's TZID, if it has one. A warning does not quote that of a private event. */
  of(property: Property, isPrivate = false): Zone | undefined {
    const key = isPrivate ? `\n${property.parameters}` : property.parameters
    if (!this.#byParameters.has(key)) {
      const name = parameterOf(property, 'TZID')
      this.#byParameters.set(key, name ? this.#resolve(name, this.fallback, isPrivate) : undefined)
    }
    return this.#byParameters.get(key)
  }

  /** A place's name beats the file's own definition, which is often cut down or out of date. */
  #resolve(written: string, fallback: Zone, isPrivate = false): Zone {
    const name = clean(written)
    const key = keyOf(written)
    const definition = this.#definitions.get(key)
    const zone = this.#byName.get(key) ?? namedOrDefined(name, definition) ?? this.#described(name, isPrivate)
    if (zone) this.#byName.set(key, zone)
    else
      this.context.note(
        `The time zone ${isPrivate ? 'of a private event' : quote(name)} is unknown, so its times are read in ${fallback.name ?? "the calendar's own"}.`,
      )
    return zone ?? fallback
  }

  #described(label: string, isPrivate: boolean): Zone | undefined {
    const zone = ++this.#labels <= MAX_LABELS ? describedZone(label) : undefined
    if (zone && !zone.name && /\d\) ?\p{L}/u.test(label)) {
      const which = isPrivate ? 'of a private event' : quote(label)
      this.context.note(`The time zone ${which} names no known place, so it is read without summer time.`)
    }
    return zone
  }
}

/** pretalx calls London's time GMT, so the name of a fixed offset gives way to a definition that differs from it. */
function namedOrDefined(name: string, definition: Component | undefined): Zone | undefined {
  const named = findZone(name) ?? zoneAtEndOf(name)
  if (!definition) return named
  const isFixed = named === UTC || /^(Etc\/|GMT|UTC)/.test(named?.name ?? '')
  const differs = (part: Component): boolean => parseOffset(part.text('TZOFFSETTO') ?? '') !== named?.offsetAt(0)
  return !named || (isFixed && definition.children.some(differs)) ? (definedZone(definition) ?? named) : named
}

function clean(name: string): string {
  return unescapeText(name.slice(0, MAX_NAME_LENGTH))
    .replace(/"|^TZID=/gi, '')
    .trim()
}

function keyOf(name: string): string {
  return clean(name).toLowerCase()
}
