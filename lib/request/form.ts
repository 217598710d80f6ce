import { once } from 'node:events'
import { addAbortSignal, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import type { BusboyInstance } from '@fastify/busboy'
import { HttpError } from '../http-error.js'
import { decodeText } from './text.js'

/** A part costs far more memory than the bytes that announce it, so `maxBodyBytes` alone is no limit. */
const MOST_PARTS = 1000

/**
 * One field or file of a form. It can be read once, before the next part is asked for.
 * @example for await (const part of body.parts()) if (part.name === 'photo') await photos.save(part.stream())
 */
export class FormPart {
  #unread: AsyncIterable<Uint8Array> | undefined

  constructor(
    readonly name: string,
    /** Only a file has one. It is the client's text, without any folders. */
    readonly filename: string | undefined,
    /** The media type that the client claims, without parameters. By default, `text/plain`. */
    readonly type: string,
    chunks: AsyncIterable<Uint8Array>,
  ) {
    this.#unread = chunks
  }

  stream(): Readable {
    const chunks = this.#unread
    if (!chunks) throw new TypeError('This part has been read: keep what the first read gave')
    this.#unread = undefined
    // `pipe()` listens for no error, and a client that leaves must not end the process.
    return Readable.from(chunks, { objectMode: false }).on('error', () => {})
  }

  async bytes(): Promise<Buffer> {
    return buffer(this.stream())
  }

  /** What is not UTF-8 is 400. */
  async text(): Promise<string> {
    return decodeText(await this.bytes())
  }
}

export function* fieldsAsParts(fields: URLSearchParams): Generator<FormPart> {
  for (const [name, value] of fields)
    yield new FormPart(name, undefined, 'text/plain', Readable.from([Buffer.from(value)]))
}

type Parsed = Pick<FormPart, 'name' | 'filename' | 'type'> & { content: Readable }

/**
 * The parts of `multipart/form-data`, as they arrive. It ends only when the whole body has been read and verified.
 * If the loop is left early, its last part can still be read.
 */
export async function* multipart(chunks: AsyncIterable<Uint8Array>, contentType: string): AsyncGenerator<FormPart> {
  const failure = new AbortController()
  const { signal } = failure
  try {
    for await (const { name, filename, type, content } of parse(chunks, await parserFor(contentType), failure)) {
      addAbortSignal(signal, content)
      let isPassed = false
      const read = async function* (): AsyncGenerator<Uint8Array> {
        try {
          // The parser waits for each part's end, so a reader that stops early must not destroy it.
          // `yield*` would, by passing on the error with which a stream stops its source.
          if (!isPassed) for await (const chunk of content.iterator({ destroyOnReturn: false })) yield chunk
        } catch (error) {
          throw signal.reason ?? error
        }
        if (isPassed) throw new TypeError('The form has moved on: finish reading a part before asking for the next')
      }
      yield new FormPart(name, filename, type, read())
      isPassed = true
      for await (const _skipped of content);
    }
  } catch (error) {
    throw signal.reason ?? error
  }
}

function parse(
  chunks: AsyncIterable<Uint8Array>,
  parser: BusboyInstance,
  failure: AbortController,
): AsyncIterable<Parsed> {
  const parts = new Readable({ objectMode: true, read: () => {}, signal: failure.signal })
  const broken = (): void => failure.abort(new HttpError(400, 'The multipart form is damaged or cut short'))
  parser.on('error', broken)
  parser.on('partsLimit', () => failure.abort(new HttpError(413, `The form has more than ${MOST_PARTS} parts`)))
  parser.on('file', (name, content, filename, _encoding, type) => {
    parts.push({ name: name ?? '', filename, type, content: content.on('error', broken) })
  })
  feed(chunks, parser, failure.signal).then(
    () => parts.push(null),
    (error) => failure.abort(error),
  )
  return parts
}

async function parserFor(contentType: string): Promise<BusboyInstance> {
  const { Busboy } = await import('@fastify/busboy')
  try {
    // Fields are streamed as files are, so that the parser never holds or shortens one.
    return new Busboy({
      headers: { 'content-type': contentType },
      isPartAFile: () => true,
      limits: { parts: MOST_PARTS },
    })
  } catch {
    throw new HttpError(400, 'The Content-Type of a multipart form must name its boundary')
  }
}

/** Reads on past the last boundary, as `pipe()` would not: the Content-Digest is checked at the body's end. */
async function feed(chunks: AsyncIterable<Uint8Array>, parser: BusboyInstance, signal: AbortSignal): Promise<void> {
  const finished = once(parser, 'finish', { signal })
  let isOver = false
  let resume = (): void => {}
  const stop = (): void => {
    isOver = true
    resume()
  }
  finished.then(stop, stop)
  for await (const chunk of chunks) {
    signal.throwIfAborted()
    if (isOver) continue
    await new Promise<void>((resolve) => {
      resume = resolve
      parser.write(chunk, () => resolve())
    })
  }
  if (!isOver) parser.end()
  await finished
}
