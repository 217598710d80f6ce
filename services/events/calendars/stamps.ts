import { Pacer } from '../../concurrency/pacer.js'
import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import type { Logger } from '../../logging/logger.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { replaceStamps, selectStamps } from '../../store/events/stamps.js'
import type { Store } from '../../store/store.js'
import { decodeInChunks } from '../../text/decode.js'
import type { Clock } from '../../time/clock.js'
import { DAY, SECOND } from '../../time/units.js'
import type { MergedEvent } from '../result.js'
import { writeEach } from '../writers/output.js'

/** Stamps count whole seconds. Dating them back lets several changes in one second advance, short of the future. */
const BACKDATED = 10 * SECOND
/** An event that has left may come back, as when its source failed, and then goes on from its last stamp. */
const KEEP_ABSENT = { time: 90 * DAY, leastCount: 10_000 }
const MOST_ATTEMPTS = 5
const LONG_TEXT = 200

/** Hashes of an event's id, of its times and status, and of all else that subscribers get. */
interface Hashes {
  id: string
  timing: string
  content: string
}

interface Stamp extends Hashes {
  modified: number
  sequence: number
  /** When it left the calendar, or 0. */
  absentSince: number
}

/**
 * Gives a saved calendar's events their `modified` and `sequence`. A phone takes an update only if these advance,
 * and a source's own may be missing, stand still, or know nothing of the query's prefix and defaults.
 */
export class Stamps {
  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  /** Sets both on each of a calendar's final events, and returns a hash of all its stamps. */
  async apply(calendar: CalendarName, events: readonly MergedEvent[]): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      const stored = await selectStamps(this.store, calendar)
      const stamps = await restamp(events, await parse(stored?.body), this.clock.now())
      const body = await writeEach('', stamps, lineOf)
      const hash = await fingerprintBytes(body)
      if (hash === stored?.hash) return hash
      const isSettled = await this.store
        .write((transaction) => replaceStamps(transaction, calendar, { hash, body }, stored?.hash))
        .catch((err: unknown) => {
          // As on a full disk. The calendar can still be served.
          this.logger.error({ err }, "A calendar's stamps could not be stored")
          return true
        })
      if (isSettled || attempt === MOST_ATTEMPTS) return hash
    }
  }
}

/** Stamps the events. Returns their stamps, and then those of absent events, the most recently seen first. */
async function restamp(events: readonly MergedEvent[], earlier: Map<string, Stamp>, now: number): Promise<Stamp[]> {
  const pacer = new Pacer()
  const hashesOf = hasher()
  const stamps: Stamp[] = []
  await pacer.each(events, (event) => {
    const hashes = hashesOf(event)
    const stamp = nextStamp(hashes, event.sequence ?? 0, earlier.get(hashes.id), now)
    earlier.delete(hashes.id)
    stamps.push(stamp)
    event.modified = stamp.modified
    event.sequence = stamp.sequence
  })
  await pacer.each([...earlier.values()].slice(0, Math.max(events.length, KEEP_ABSENT.leastCount)), (stamp) => {
    stamp.absentSince ||= now
    if (now - stamp.absentSince < KEEP_ABSENT.time) stamps.push(stamp)
  })
  return stamps
}

function nextStamp(hashes: Hashes, ownSequence: number, last: Stamp | undefined, now: number): Stamp {
  const { id, timing, content } = hashes
  const second = now - (now % SECOND)
  let { modified, sequence } = last ?? { modified: second - BACKDATED, sequence: ownSequence }
  if (last && (timing !== last.timing || content !== last.content)) {
    modified = Math.max(modified + SECOND, second - BACKDATED)
    sequence = Math.max(sequence + Number(timing !== last.timing), ownSequence)
  }
  return { id, timing, content, modified: Math.min(modified, second), sequence, absentSince: 0 }
}

/** The occurrences of a series share their long texts and lists, so each of those is hashed once. */
function hasher(): (event: MergedEvent) => Hashes {
  const known = new Map<unknown, string>()
  const brief = (value: string | readonly string[] | undefined): string | undefined => {
    if (!value?.length) return undefined
    if (typeof value === 'string' && value.length < LONG_TEXT) return value
    const hash = known.get(value) ?? fingerprint(JSON.stringify(value))
    known.set(value, hash)
    return hash
  }
  const short = (...values: (string | number | undefined)[]): string => fingerprint(...values).slice(0, 16)
  return (event) => {
    const { title, description, link, eventLink, location, image, conference, keywords, organizers, geo } = event
    const texts = [title, description, eventLink ?? link, location?.name, location?.href, image, conference]
    return {
      id: short(event.id),
      timing: short(event.start ?? event.published, event.end, Number(event.allDay), event.status),
      content: short(...[...texts, keywords, organizers].map(brief), geo?.latitude, geo?.longitude, event.published),
    }
  }
}

function lineOf({ id, timing, content, modified, sequence, absentSince }: Stamp): string {
  return `${id} ${timing} ${content} ${modified} ${sequence} ${absentSince}\n`
}

async function parse(body: Uint8Array = new Uint8Array()): Promise<Map<string, Stamp>> {
  const pacer = new Pacer()
  const stamps = new Map<string, Stamp>()
  let rest = ''
  for (const chunk of decodeInChunks(body, 'utf-8')) {
    const lines = (rest + chunk).split('\n')
    rest = lines.pop() ?? ''
    await pacer.each(lines, (line) => {
      const [id = '', timing = '', content = '', ...numbers] = line.split(' ')
      const [modified = 0, sequence = 0, absentSince = 0] = numbers.map(Number)
      stamps.set(id, { id, timing, content, modified, sequence, absentSince })
    })
  }
  return stamps
}
