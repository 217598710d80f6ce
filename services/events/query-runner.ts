import { LRUCache } from 'lru-cache'
import { InFlight } from '../concurrency/single-flight.js'
import { fingerprint, fingerprintBytes } from '../fingerprint.js'
import { Refusal } from '../refusal.js'
import type { Clock } from '../time/clock.js'
import type { Calendar } from './event.js'
import { Room } from './memory-budget.js'
import { type Input, Merge } from './merge/merge.js'
import { withoutSourceUrls } from './merge/privacy.js'
import { allSources, type Query } from './query/query.js'
import type { Result } from './result.js'
import type { QuerySettings } from './settings.js'
import { sourceKey } from './sources/snapshot.js'
import { failedReading, isFresh, type ReadSource } from './sources/source-loader.js'

/** Anyone may run a query, so what is kept is bounded. A result is charged for the sources whose text it shares. */
const BYTES = { answers: 128 * 2 ** 20, renderings: 64 * 2 ** 20, entry: 16 * 1024, event: 256 }

/** A query, and how to read its sources. */
export interface Question {
  /** Equal keys mean equal queries. */
  key: string
  query: Query
  /** The bytes of the query's text. */
  size: number
  /** It was parsed for one request, so that each such request takes memory of its own. */
  isOwnCopy?: boolean
  read: ReadSource
}

export interface Answer {
  /** It shows the addresses of its sources. */
  result: Result
  /** Changes whenever the result does. */
  version: string
  /** Stands for all that the sources gave. */
  inputs: string
  /** Until then the same inputs give the same result. */
  holdsUntil: number
  /** When it was merged, or a source last asked. It counts for nothing by a clock that has gone back before that. */
  freshFrom: number
  /** Until then no source needs asking, and the result holds. */
  freshUntil: number
  size: number
}

/** One way to show a result. */
export interface View {
  /** For one result, equal keys mean equal bytes. */
  key: string
  write(result: Result, query: Query): Promise<Buffer>
}

export interface Rendering {
  body: Buffer
  tag: string
}

/** Runs queries, and keeps results and their renderings for just as long as running them again would give the same. */
export class Results {
  readonly room: Room
  private readonly answers = new LRUCache<string, Answer>({
    maxSize: BYTES.answers,
    sizeCalculation: ({ size }) => size,
  })
  private readonly renderings = new LRUCache<string, Rendering>({
    maxSize: BYTES.renderings,
    sizeCalculation: ({ body }) => BYTES.entry + body.length,
  })
  private readonly merging = new InFlight<Omit<Answer, 'freshUntil'>>()
  private readonly writing = new InFlight<Rendering>()

  constructor(
    private readonly clock: Clock,
    private readonly settings: QuerySettings,
    /** The room of longer-lived results, which must not hold on to these. */
    borrowed?: Room,
  ) {
    this.room = borrowed ?? new Room(settings.limits)
    if (!borrowed) this.room.spare(() => this.answers.clear())
  }

  async answer(question: Question): Promise<Answer> {
    const { key, isOwnCopy } = question
    const kept = this.answers.get(key)
    if (kept && isFresh(kept, this.clock.now())) return kept

    const sources = allSources(question.query).flatMap(({ from }) => (from instanceof URL ? sourceKey(from) : []))
    const run = (): Promise<Answer> => {
      this.room.claim(key, BYTES.entry * (1 + sources.length) + question.size)
      return this.renew(question)
    }
    return this.room.holding([key, ...sources], run, { isSaved: !isOwnCopy, queryBytes: isOwnCopy ? question.size : 0 })
  }

  render(question: Question, view: View, showsUrls: boolean): Promise<Rendering> {
    const write = (): Promise<Rendering> => this.write(question, view, showsUrls)
    return question.isOwnCopy ? this.room.holdingQuery(question.size, write) : write()
  }

  private async write(question: Question, view: View, showsUrls: boolean): Promise<Rendering> {
    const { result, version } = await this.answer(question)
    const key = `${version} ${showsUrls} ${view.key}`
    return (
      this.renderings.get(key) ??
      this.writing.share(key, async () => {
        const shown = showsUrls ? result : withoutSourceUrls(result)
        const body = await this.room.inTurn(() => view.write(shown, question.query), { finishes: true })
        this.room.admitOutput(body)
        const rendering = { body, tag: await fingerprintBytes(body) }
        this.renderings.set(key, rendering)
        return rendering
      })
    )
  }

  private async renew(question: Question): Promise<Answer> {
    const { key } = question
    const readings = await readInputs(question)
    const inputs = fingerprint(...readings.flatMap(({ version, error }) => [version, error]))
    const latest = this.answers.get(key)
    const holds = latest?.inputs === inputs && isFresh({ ...latest, freshUntil: latest.holdsUntil }, this.clock.now())
    const merged = holds ? latest : await this.merging.share(key + inputs, () => this.merge(question, readings, inputs))
    const freshFrom = Math.max(merged.freshFrom, ...readings.map((one) => one.freshFrom ?? 0))
    const answer = {
      ...merged,
      freshFrom,
      freshUntil: Math.min(merged.holdsUntil, ...readings.map((one) => one.freshUntil)),
    }
    this.answers.set(key, answer)
    return answer
  }

  private async merge(question: Question, readings: Input[], inputs: string): Promise<Omit<Answer, 'freshUntil'>> {
    const { result, holdsUntil, freshFrom } = await this.room.inTurn(async () => {
      const now = this.clock.now()
      const merge = new Merge(question.query, withinEvents(readings, this.room.events), now, this.settings)
      return { ...(await merge.run()), freshFrom: now }
    })
    const texts = readings.reduce((sum, { size = 0 }) => sum + size, question.size)
    const size = BYTES.entry + texts + BYTES.event * result.events.length
    return { result, holdsUntil, freshFrom, inputs, size, version: fingerprint(question.key, inputs, holdsUntil) }
  }
}

/** A few lines of rules stand for any number of events, so the size of the sources does not bound a merge. */
function withinEvents(inputs: Input[], most: number): Input[] {
  let count = 0
  const counted = (calendar: Calendar): Calendar => ({
    channel: calendar.channel,
    async events(window) {
      const found = await calendar.events(window)
      count += found.events.length
      if (count <= most) return found
      const limit = `${most} events, which is past limits.events and all that memory holds`
      throw new Refusal('invalid', `The sources give more than ${limit}; narrow the dates, or use fewer sources`)
    },
  })
  return inputs.map((input) => ({ ...input, calendar: input.calendar && counted(input.calendar) }))
}

function readInputs({ query, read }: Question): Promise<Input[]> {
  return Promise.all(
    allSources(query).map(async (source) => {
      const { from } = source
      if (from instanceof URL) return { ...source, ...(await read(from).catch(failedReading)) }
      return { ...source, calendar: from, freshUntil: Infinity }
    }),
  )
}
