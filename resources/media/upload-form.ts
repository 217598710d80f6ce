import { addAbortSignal, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { Busboy, type BusboyFileStream, type BusboyInstance } from '@fastify/busboy'
import type { Body } from '../../lib/index.js'
import { countedChunks } from '../../services/counted-chunks.js'
import { textOf } from '../../services/federation/vocabulary/document.js'
import { readDocument } from '../../services/federation/vocabulary/read-document.js'
import type { IncomingFile } from '../../services/media/media-library.js'
import { Refusal, refusalIn } from '../../services/refusal.js'

const USAGE = 'send one part named "file", and at most one named "object", such as {"name": "the alt text"}'

interface Part {
  name: string
  type: string
  content: BusboyFileStream
}

/** The `multipart/form-data` of ActivityPub's `uploadMedia`. Its file is streamed, whichever part comes first. */
export class UploadForm implements IncomingFile {
  type?: string
  private altText?: string

  constructor(
    private readonly body: Body,
    private readonly contentType: string,
    private readonly target: string,
    private readonly maxObjectBytes: number,
  ) {}

  /** Ends only once the whole form has been read, so a form with a fault after its file stores nothing. */
  async *read(): AsyncGenerator<Uint8Array> {
    const awaited = new Set(['file', 'object'])
    const failure = new AbortController()
    try {
      for await (const { name, type, content } of this.parts(failure)) {
        if (!awaited.delete(name)) {
          throw new Refusal('invalid', `The form has an extra part ${JSON.stringify(name.slice(0, 40))}: ${USAGE}`)
        }
        addAbortSignal(failure.signal, content)
        if (name === 'object') await this.readObject(content)
        else {
          this.type = type
          yield* content
        }
      }
    } catch (error) {
      throw failure.signal.reason ?? error
    } finally {
      failure.abort()
    }
    if (awaited.has('file')) throw new Refusal('invalid', `The form has no file: ${USAGE}`)
  }

  alt(): string | undefined {
    return this.altText
  }

  private parts(failure: AbortController): AsyncIterable<Part> {
    const parser = this.parser()
    const source = this.body.stream()
    const parts = new Readable({ objectMode: true, read: () => {}, signal: failure.signal })
    const broken = (): void => failure.abort(new Refusal('malformed', 'The multipart form is damaged or cut short'))
    parser.on('file', (name, content, _fileName, _encoding, type) => {
      parts.push({ name: name ?? '', type, content: content.on('error', broken) })
    })
    parser.on('error', broken).on('finish', () => parts.push(null))
    failure.signal.addEventListener('abort', () => source.destroy())
    source.on('error', (error) => failure.abort(error)).pipe(parser)
    return parts
  }

  private parser(): BusboyInstance {
    try {
      // A third part is refused, so none after it needs parsing.
      return new Busboy({
        headers: { 'content-type': this.contentType },
        isPartAFile: () => true,
        limits: { parts: 3 },
      })
    } catch (cause) {
      throw new Refusal('malformed', 'The Content-Type of a multipart form must name its boundary', { cause })
    }
  }

  private async readObject(content: Readable): Promise<void> {
    const bytes = await buffer(countedChunks(content, (size) => this.checkObjectSize(size)))
    try {
      const object = await readDocument(bytes, 'application/json', { base: this.target, from: 'client' })
      this.altText = textOf(object, 'name')
    } catch (error) {
      throw refusalIn('In the part "object"', error)
    }
  }

  private checkObjectSize(size: number): void {
    if (size <= this.maxObjectBytes) return
    const limit = `${this.maxObjectBytes} bytes (limits.document_bytes)`
    throw new Refusal('too-large', `The part "object" is larger than ${limit}`)
  }
}
