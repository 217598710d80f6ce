import { Readable } from 'node:stream'
import { HttpError } from '../http-error.js'
import { mediaType } from '../syntax/media-type.js'
import { type BodyLimits, bodyChunks } from './body-chunks.js'
import { type FormPart, fieldsAsParts, multipart } from './form.js'
import type { Incoming } from './incoming.js'
import { parseContent, type Schema } from './schema.js'
import { decodeText } from './text.js'

/** RFC 9110 §8.3. */
export const UNLABELLED = 'application/octet-stream'

/**
 * A request's content, read on demand. A read fails with the right `HttpError` if the content is too large (413),
 * stalls (408), or is cut short or unlike its Content-Digest (400). Every read but `stream()` and `parts()`
 * can be repeated.
 * @example const note = await body.json(z.object({ text: z.string() }))
 */
export class Body {
  /** The media type, in lower case and without parameters. */
  readonly type: string
  readonly parameters: Readonly<Record<string, string>>
  readonly #contentType: string
  #unread: AsyncIterable<Uint8Array> | undefined
  #bytes: Promise<Buffer> | undefined
  #text: Promise<string> | undefined
  #json: Promise<unknown> | undefined

  constructor(incoming: Incoming, limits: BodyLimits) {
    this.#contentType = incoming.header('content-type') || UNLABELLED
    const { essence, parameters } = mediaType(this.#contentType)
    this.type = essence
    this.parameters = parameters
    this.#unread = bodyChunks(incoming, limits)
  }

  bytes(): Promise<Buffer> {
    this.#bytes ??= collect(this.#take())
    return this.#bytes
  }

  /** Honours a byte-order mark and the `charset` parameter. */
  text(): Promise<string> {
    this.#text ??= this.bytes().then((bytes) => decodeText(bytes, this.parameters.charset))
    return this.#text
  }

  /** What is not JSON is 400. What fails a zod or other Standard Schema is 422, with `errors: [{ path, message }]`. */
  json(): Promise<unknown>
  json<Output>(schema: Schema<Output>): Promise<Output>
  async json(schema?: Schema<unknown>): Promise<unknown> {
    this.#json ??= this.text().then(parseJson)
    return schema ? parseContent(schema, await this.#json) : this.#json
  }

  /** The fields of an `application/x-www-form-urlencoded` form. */
  async form(): Promise<URLSearchParams> {
    if (this.type.startsWith('multipart/')) {
      throw new HttpError(415, 'Send the form as application/x-www-form-urlencoded, not as multipart')
    }
    return new URLSearchParams(await this.text())
  }

  /** The fields and files of a multipart or URL-encoded form, in memory. Any other type is 415. */
  async formData(): Promise<FormData> {
    const form = new FormData()
    if (!this.#isMultipart()) {
      for (const [name, value] of await this.form()) form.append(name, value)
      return form
    }
    await this.bytes()
    for await (const part of this.parts()) {
      const { name, filename, type } = part
      form.append(name, filename === undefined ? await part.text() : new File([await part.bytes()], filename, { type }))
    }
    return form
  }

  /** The same form, part by part as it arrives. It is whole and verified only once the loop has ended without an error. */
  async *parts(): AsyncGenerator<FormPart> {
    if (this.#isMultipart()) yield* multipart(this.#chunks(), this.#contentType)
    else yield* fieldsAsParts(await this.form())
  }

  /** The content as it arrives. It is whole and verified only once the stream has ended without an error. */
  stream(): Readable {
    const stream = Readable.from(this.#chunks(), { objectMode: false })
    // `pipe()` listens for no error, and a client that leaves must not end the process.
    return stream.on('error', () => {})
  }

  #isMultipart(): boolean {
    if (this.type === 'multipart/form-data') return true
    if (this.type === 'application/x-www-form-urlencoded') return false
    throw new HttpError(415, 'Send the form as multipart/form-data or application/x-www-form-urlencoded')
  }

  #chunks(): AsyncIterable<Uint8Array> {
    return this.#bytes ? replay(this.#bytes) : this.#take()
  }

  #take(): AsyncIterable<Uint8Array> {
    const chunks = this.#unread
    if (!chunks) throw new TypeError('stream() or parts() has taken the body: to read it twice, call bytes() first')
    this.#unread = undefined
    return chunks
  }
}

async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const parts: Uint8Array[] = []
  for await (const chunk of chunks) parts.push(chunk)
  return Buffer.concat(parts)
}

async function* replay(bytes: Promise<Buffer>): AsyncGenerator<Uint8Array> {
  yield await bytes
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const cause = text.trim() === '' || !(error instanceof Error) ? 'it is empty' : error.message
    throw new HttpError(400, `The content is not JSON: ${cause}`)
  }
}
