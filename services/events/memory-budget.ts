import { getHeapStatistics } from 'node:v8'
import { Semaphore } from '../concurrency/semaphore.js'
import { ServerFailure } from '../refusal.js'

const MiB = 2 ** 20
/** About what parsing a file of the largest size takes, or merging the largest result. */
const HEAP_PER_JOB = 400 * MiB
/** Once parsed, a file of short events takes several times its size. */
const HEAP_PER_SOURCE_BYTE = 12
const HEAP_PER_EVENT = 1600
/** A query's XML is kept as a tree, which takes this many times the memory of a source of the same size. */
const QUERY_WEIGHT = 16
/** The share that unsaved queries may use. The rest is reserved, so that they cannot starve saved calendars. */
const UNSAVED_SHARE = 3 / 4

type Key = string | symbol

/** The keys that one query holds, and the extra bytes of its parsed form. */
interface Holder {
  keys: Set<Key>
  extraBytes: number
}

/** Reports the total bytes that something now uses. Throws if they exceed the budget. */
export type Claim = (bytes: number) => void

/**
 * The memory that all running queries share. Anyone may start any number, each over a hundred large sources, so the
 * limits of one query do not bound it. It grows with Node's heap.
 */
export class MemoryBudget {
  /** The most events that one merge may go through. */
  readonly events: number
  private readonly bytes: { all: number; unsaved: number }
  private readonly held = new Map<Key, { holders: Set<Holder>; bytes: number; isSaved: boolean }>()
  private taken = 0
  private outputs: WeakRef<ArrayBufferLike>[] = []
  private readonly jobs: Semaphore
  private readonly caches: (() => void)[] = []

  constructor(
    limits: { document_bytes: number; feed_bytes: number; events: number },
    private readonly heap: number = getHeapStatistics().heap_size_limit,
  ) {
    const largest = Math.max(limits.feed_bytes, QUERY_WEIGHT * limits.document_bytes)
    const all = Math.max(heap / HEAP_PER_SOURCE_BYTE, largest + 8 * MiB)
    this.bytes = { all, unsaved: Math.max(all * UNSAVED_SHARE, largest + 4 * MiB) }
    this.events = Math.max(Math.floor(heap / HEAP_PER_EVENT), limits.events)
    this.jobs = new Semaphore(Math.max(1, Math.floor(heap / HEAP_PER_JOB)))
  }

  /**
   * What is claimed under these keys counts until `work` ends, and only once however many hold it.
   * `queryBytes` are those of the same query that `holdingQuery` counts.
   */
  async holding<T>(keys: Key[], work: () => Promise<T>, { isSaved = false, queryBytes = 0 } = {}): Promise<T> {
    const holder = { keys: new Set(keys), extraBytes: QUERY_WEIGHT * queryBytes }
    const shares = [...holder.keys].map((key) => {
      const share = this.held.get(key) ?? { holders: new Set<Holder>(), bytes: 0, isSaved }
      share.isSaved ||= isSaved
      share.holders.add(holder)
      this.held.set(key, share)
      return { key, share }
    })
    try {
      return await work()
    } finally {
      for (const { key, share } of shares) {
        share.holders.delete(holder)
        if (share.holders.size > 0) continue
        this.taken -= share.bytes
        this.held.delete(key)
      }
    }
  }

  /** Counts one request's own parsed query, of so many bytes of text, until `work` ends. */
  holdingQuery<T>(bytes: number, work: () => Promise<T>): Promise<T> {
    const key = Symbol()
    return this.holding([key], () => {
      this.claim(key, QUERY_WEIGHT * bytes)
      return work()
    })
  }

  /** Sets a key's bytes. Also throws if no query holds the key, which stops a refused query's downloads. */
  claim(key: Key, bytes: number): void {
    const share = this.held.get(key)
    const more = Math.max(0, bytes - (share?.bytes ?? 0))
    const most = share?.isSaved ? this.bytes.all : this.bytes.unsaved
    if (!share || (more > 0 && this.taken + more > most)) {
      const limit = `${Math.floor(most / MiB)} MiB that running queries share`
      const problem = `The query and its sources do not fit in the ${limit}`
      // Every query that waits for this download gets the error, so it is permanent only if none of them fits alone.
      if (share && [...share.holders].every((holder) => this.takenBy(holder) + more > most)) {
        throw new ServerFailure(
          'invalid',
          `${problem}, even alone: use fewer or smaller sources, or give the server more memory`,
        )
      }
      throw new ServerFailure('unavailable', `${problem}: try again, or ask for less`)
    }
    share.bytes += more
    this.taken += more
  }

  /** Runs a job that may need much memory, a few at a time. One that `finishes` a query frees some, so it goes first. */
  runJob<T>(job: () => Promise<T>, { finishes = false } = {}): Promise<T> {
    const run = (): Promise<T> => {
      if (!finishes && this.isTight()) for (const empty of this.caches) empty()
      return job()
    }
    return this.jobs.run(run, { goesFirst: finishes })
  }

  /** Limits the memory of large results that clients are still reading. Only garbage collection shows they are done. */
  admitOutput({ buffer, length }: Buffer): void {
    if (length <= MiB) return
    this.outputs = this.outputs.filter((output) => output.deref())
    const unread = this.outputs.reduce((sum, output) => sum + (output.deref()?.byteLength ?? 0), 0)
    if (unread > this.heap) {
      const limit = `${Math.floor(this.heap / MiB)} MiB`
      throw new ServerFailure('unavailable', `Clients are still reading more than ${limit} of large results: try again`)
    }
    this.outputs.push(new WeakRef(buffer))
  }

  /** Registers a cache that is emptied before a job if the heap is tight. */
  onPressure(empty: () => void): void {
    this.caches.push(empty)
  }

  private takenBy({ keys, extraBytes }: Holder): number {
    return [...keys].reduce((sum, key) => sum + (this.held.get(key)?.bytes ?? 0), extraBytes)
  }

  /** Garbage counts too, which at worst empties the caches needlessly. */
  private isTight(): boolean {
    return getHeapStatistics().used_heap_size > Math.max(this.heap - HEAP_PER_JOB, this.heap / 4)
  }
}
