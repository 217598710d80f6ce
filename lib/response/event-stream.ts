import { Readable } from 'node:stream'
import { LONGEST_TIMEOUT } from '../settings.js'
import { type Closable, closable } from './source.js'

/**
 * One server-sent event. A string alone stands for `{ data }`.
 * @example yield { event: 'note', id: note.id, data: note }
 */
export interface ServerEvent {
  /** A string is sent as it is, and any other value as JSON. */
  data?: unknown
  /** The name that the client listens for. By default, `message`. */
  event?: string
  /** A client that reconnects sends the last one as Last-Event-ID. */
  id?: string | number
  /** Milliseconds that the client waits before it reconnects. */
  retry?: number
}

const MEMBERS = ['data', 'event', 'id', 'retry']

/**
 * For a provider of `text/event-stream`. The stream ends with `events`, or when the client leaves or the server
 * closes. A comment is sent every `heartbeat` milliseconds, so that proxies keep it open: 15,000 by default, 0 for none.
 * @example return { 'text/event-stream': () => eventStream(notes.changes(this.request.signal)) }
 */
export function eventStream(
  events: AsyncIterable<ServerEvent | string>,
  { heartbeat = 15_000 }: { heartbeat?: number } = {},
): AsyncIterable<string> {
  if (!(Symbol.asyncIterator in Object(events))) {
    throw new TypeError('eventStream() needs an async iterable, such as what calling an async function* returns')
  }
  if (!(heartbeat >= 0 && heartbeat <= LONGEST_TIMEOUT)) {
    throw new RangeError(`heartbeat is milliseconds, from 0 to ${LONGEST_TIMEOUT}, not ${heartbeat}`)
  }
  return new EventStream(closable(events), heartbeat)
}

export class EventStream extends Readable {
  private timer: NodeJS.Timeout | undefined
  private isWaiting = false
  private isOver = false

  constructor(
    private readonly events: Closable<ServerEvent | string>,
    private readonly heartbeat: number,
  ) {
    // Nothing is read ahead, so a failure loses no event that came before it.
    super({ objectMode: true, highWaterMark: 0 })
  }

  /** Ends the stream properly, without waiting for the next event. */
  readonly finish = (): void => {
    if (this.isOver) return
    this.stop()
    this.push(null)
  }

  override _read(): void {
    if (this.heartbeat) this.timer ??= setInterval(() => this.readableLength || this.push(':\n\n'), this.heartbeat)
    if (!this.isWaiting) this.pull().catch((error) => this.isOver || this.destroy(error))
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.stop()
    done(error)
  }

  private async pull(): Promise<void> {
    this.isWaiting = true
    const next = await this.events.next()
    this.isWaiting = false
    if (next.done) this.finish()
    else if (!this.isOver) this.push(formatEvent(next.value))
  }

  private stop(): void {
    if (!this.isOver) this.events.close()
    this.isOver = true
    clearInterval(this.timer)
  }
}

/** As the HTML Standard §9.2.6 reads it. A line break in a value must not start a field of its own. */
function formatEvent(given: ServerEvent | string): string {
  const members = typeof given === 'string' ? { data: given } : given
  if (typeof members !== 'object' || !members || Object.keys(members).some((name) => !MEMBERS.includes(name))) {
    throw new TypeError('An event is a string or { data, event, id, retry }: to send a value, give { data: value }')
  }
  const { data, event, id, retry }: ServerEvent = members
  const lines = Object.entries({ event, id, retry }).flatMap(([name, value]) => {
    if (value === undefined) return []
    if (/[\r\n\0]/.test(String(value))) throw new TypeError(`An event's ${name} cannot hold a line break or NUL`)
    return `${name}: ${value}\n`
  })
  // Clients ignore an event with no data line, so one that has only a name gets an empty line.
  const text = typeof data === 'string' ? data : (JSON.stringify(data) ?? (event && ''))
  return `${[...lines, ...(text?.split(/\r\n|[\r\n]/) ?? []).map((line) => `data: ${line}\n`)].join('')}\n`
}
