import { Readable } from 'node:stream'
import type { Eventually } from '../eventually.js'
import type { ByteRange } from '../syntax/byte-range.js'
import type { Seekable } from './content.js'

export type Chunks = AsyncIterable<Uint8Array | string>

const ignore = (): void => {}

/** Content that is read as it is sent. It is closed once, however the response ends and even if it never starts. */
export class Source {
  private readonly closers: (() => unknown)[] = []
  private closed = false

  private constructor(
    private readonly open: (range: ByteRange) => Eventually<Chunks>,
    private readonly length?: number,
    /** An event stream has this, which ends it properly at any time. */
    readonly finish?: () => void,
  ) {}

  static ofStream(chunks: Chunks, finish?: () => void): Source {
    const source: Source = new Source(() => owned, undefined, finish)
    const owned = source.own(chunks)
    return source
  }

  static ofSeekable(seekable: Seekable): Source {
    const source: Source = new Source(
      async ({ start, end }) => source.own(await seekable.read(start, end)),
      seekable.length,
    )
    source.closers.push(() => seekable.close?.())
    return source
  }

  /** Fails if there are more or fewer bytes than the response has promised. */
  async *read(
    range: ByteRange = { start: 0, end: this.length ?? Number.POSITIVE_INFINITY },
  ): AsyncGenerator<Uint8Array> {
    try {
      let left = range.end - range.start
      if (left === 0) return
      for await (const chunk of await this.open(range)) {
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
        if (!(bytes instanceof Uint8Array)) throw new TypeError('A provided stream must give strings or bytes')
        left -= bytes.length
        if (left < 0) break
        yield bytes
      }
      if (left !== 0 && this.length !== undefined) throw new Error('A seekable source did not give the bytes asked for')
    } finally {
      this.close()
    }
  }

  close(): void {
    this.closed = true
    for (const closer of this.closers.splice(0)) quietly(closer)
  }

  private own(chunks: Chunks): Chunks {
    const { next, close } = closable(chunks)
    this.closers.push(close)
    if (this.closed) this.close()
    return { [Symbol.asyncIterator]: () => ({ next }) }
  }
}

export interface Closable<T> {
  next(): Promise<IteratorResult<T>>
  close(): void
}

/** An iterator's `return()` waits for the next item, and does nothing before the first; destroying a stream is at once. */
export function closable<T>(items: AsyncIterable<T>): Closable<T> {
  const stream = items instanceof ReadableStream ? Readable.fromWeb(items, { objectMode: true }) : items
  // An error that comes before the first read is kept for it.
  if (isNodeStream(stream)) stream.on('error', ignore)
  const iterator = stream[Symbol.asyncIterator]()
  return {
    next: () => iterator.next(),
    close: () => quietly(() => (isNodeStream(stream) ? stream.destroy() : iterator.return?.())),
  }
}

/** A failure to close has nobody left to tell. */
function quietly(close: () => unknown): void {
  new Promise((resolve) => resolve(close())).catch(ignore)
}

/** The streams of the `readable-stream` package are no instances of Node's. */
function isNodeStream(items: object): items is Readable {
  return 'destroy' in items && 'on' in items
}
