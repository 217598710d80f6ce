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
  ) {}

  static ofStream(chunks: Chunks): Source {
    const source: Source = new Source(() => owned)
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
    // A failure to close has nobody left to tell.
    for (const closer of this.closers.splice(0)) new Promise((resolve) => resolve(closer())).catch(ignore)
  }

  /** An iterator's `return()` waits for the next chunk, and does nothing before the first; destroying a stream is at once. */
  private own(chunks: Chunks): Chunks {
    const stream = chunks instanceof ReadableStream ? Readable.fromWeb(chunks, { objectMode: true }) : chunks
    if (isNodeStream(stream)) {
      // An error that comes before the first read is kept for it.
      stream.on('error', ignore)
      this.closers.push(() => stream.destroy())
      if (this.closed) this.close()
      return stream
    }
    const iterator = stream[Symbol.asyncIterator]()
    this.closers.push(() => iterator.return?.())
    return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) }
  }
}

/** The streams of the `readable-stream` package are no instances of Node's. */
function isNodeStream(chunks: Chunks): chunks is Readable {
  return 'destroy' in chunks && 'on' in chunks
}
