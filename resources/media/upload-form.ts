import { buffer } from 'node:stream/consumers'
// The engine imports this module on demand, which cannot fail for a lack of open files once it is loaded.
import '@fastify/busboy'
import type { Body, FormPart } from '../../lib/index.js'
import { countedChunks } from '../../services/counted-chunks.js'
import { textOf } from '../../services/federation/vocabulary/document.js'
import { readDocument } from '../../services/federation/vocabulary/read-document.js'
import type { IncomingFile } from '../../services/media/media-library.js'
import { Refusal, refusalIn } from '../../services/refusal.js'

const USAGE = 'send one part named "file", and at most one named "object", such as {"name": "the alt text"}'

/** The `multipart/form-data` of ActivityPub's `uploadMedia`. Its file is streamed, whichever part comes first. */
export class UploadForm implements IncomingFile {
  type?: string
  private altText?: string

  constructor(
    private readonly body: Body,
    private readonly target: string,
    private readonly maxObjectBytes: number,
  ) {}

  /** Ends only once the whole form has been read, so a form with a fault after its file stores nothing. */
  async *read(): AsyncGenerator<Uint8Array> {
    const awaited = new Set(['file', 'object'])
    for await (const part of this.body.parts()) {
      if (!awaited.delete(part.name)) {
        throw new Refusal('invalid', `The form has an extra part ${JSON.stringify(part.name.slice(0, 40))}: ${USAGE}`)
      }
      if (part.name === 'object') await this.readObject(part)
      else {
        this.type = part.type
        yield* part.stream()
      }
    }
    if (awaited.has('file')) throw new Refusal('invalid', `The form has no file: ${USAGE}`)
  }

  alt(): string | undefined {
    return this.altText
  }

  private async readObject(part: FormPart): Promise<void> {
    const bytes = await buffer(countedChunks(part.stream(), (size) => this.checkObjectSize(size)))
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
