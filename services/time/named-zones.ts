import { LRUCache } from 'lru-cache'
import { Refusal } from '../refusal.js'
import { DAY, SECOND } from './units.js'
import { WINDOWS_ZONES } from './windows-zones.js'
import { parseOffset, UTC, type Zone } from './zone.js'

/** No zone changes its offset twice within this time. */
const SPAN = 4 * DAY
const MAX_SPANS = 10_000
const LAST_INSTANT = 8e15

/** ICU also takes Java's three-letter names, in which BST is Bangladesh. EST and MST rarely mean IANA's fixed zones. */
const AMBIGUOUS = /^(?!cet|eet|met|wet|hst|prc|roc|rok)[a-z]{3}$/

interface Span {
  before: number
  changesAt: number
  after: number
}

/** Asks `Intl`, which is slow, once for each span of a few days. */
class IanaZone implements Zone {
  readonly name: string
  readonly #format: Intl.DateTimeFormat
  readonly #spans = new Map<number, Span>()

  constructor(name: string) {
    this.#format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', hour: 'numeric' })
    // ICU mends the letter case, but also turns Asia/Kolkata back into Asia/Calcutta.
    const resolved = this.#format.resolvedOptions().timeZone
    this.name = /^[A-Z].*[a-z]/.test(name) && resolved.toLowerCase() !== name.toLowerCase() ? name : resolved
  }

  offsetAt(instant: number): number {
    if (!(Math.abs(instant) < LAST_INSTANT)) return 0
    const index = Math.floor(instant / SPAN)
    const span = this.#spans.get(index) ?? this.#measure(index)
    return instant < span.changesAt ? span.before : span.after
  }

  #measure(index: number): Span {
    let from = index * SPAN
    let changesAt = from + SPAN
    const before = this.#spans.get(index - 1)?.after ?? this.#ask(from)
    const after = this.#spans.get(index + 1)?.before ?? this.#ask(changesAt)
    while (before !== after && changesAt - from > SECOND) {
      const middle = from + Math.floor((changesAt - from) / 2 / SECOND) * SECOND
      if (this.#ask(middle) === before) from = middle
      else changesAt = middle
    }
    if (this.#spans.size >= MAX_SPANS) this.#spans.clear()
    const span = { before, changesAt, after }
    this.#spans.set(index, span)
    return span
  }

  #ask(instant: number): number {
    const text = this.#format.format(instant)
    return parseOffset(text.slice(text.indexOf('GMT'))) ?? 0
  }
}

/** Zone rules are fixed for the life of the process, so this memo can never give a stale answer. */
const known = new LRUCache<string, Zone | false>({ max: 256 })

/** The zone with this IANA or Windows name, in any letter case. */
export function findZone(name: string): Zone | undefined {
  let zone = known.get(name)
  if (zone === undefined && name.length <= 100) {
    zone = lookUp(name.trim())
    known.set(name, zone)
  }
  return zone || undefined
}

export function requireZone(name: string): Zone {
  const zone = findZone(name)
  if (!zone) throw new Refusal('invalid', `"${name}" is not a time zone. Use an IANA name such as Europe/Paris.`)
  return zone
}

function lookUp(name: string): Zone | false {
  const lower = name.toLowerCase()
  if (/^(etc\/)?(utc|uct|gmt|z|zulu)$/.test(lower)) return UTC
  const windows = WINDOWS_ZONES.get(lower.replace(/ (standard|daylight) time/, ''))
  if (windows && lower.includes(' ')) return findZone(windows) ?? false
  if (AMBIGUOUS.test(lower) || !/^[a-z][\w/+-]*$/.test(lower)) return false
  try {
    return new IanaZone(name)
  } catch (error) {
    if (error instanceof RangeError) return false
    throw error
  }
}
