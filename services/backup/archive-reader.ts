import { createHash } from 'node:crypto'
import { type FileHandle, open } from 'node:fs/promises'
import type { z } from 'zod'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { FORMAT, SIGNATURE } from './format.js'
import type { Watch } from './parts.js'

const LONGEST_LINE = 32
/** A record is read whole. */
const LONGEST_RECORD = 500 * 2 ** 20

export interface ArchiveRecord {
  kind: string
  /** Where its content starts in the file, and how long that is. */
  start: number
  length: number
}

/** An open backup file. */
export class ArchiveReader {
  static async open(path: string): Promise<ArchiveReader> {
    const handle = await open(path).catch((error: unknown) => {
      throw fileRefusal(error, `Cannot read ${path}`)
    })
    const found = await handle.stat()
    if (found.isFile()) return new ArchiveReader(path, handle, found.size)
    await handle.close()
    throw new Refusal('invalid', `${path} is a folder or a pipe: name the file that turnout backup wrote`)
  }

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
    readonly size: number,
  ) {}

  /** Every record but `end`. Nothing is known of their contents until `verify` has passed. */
  async *records(): AsyncGenerator<ArchiveRecord> {
    for (let position = await this.readSignature(); ; ) {
      const line = await this.read(position, LONGEST_LINE)
      const [head, kind = '', digits] = /^([a-z]+) (\d+)\n/.exec(line.toString('latin1')) ?? []
      if (!head) throw this.damaged(line.length < LONGEST_LINE ? 'it is cut short' : `see byte ${position}`)
      const record = { kind, start: position + head.length, length: Number(digits) }
      position = record.start + record.length + 1
      if (position > this.size) throw this.damaged('it is cut short')
      if (record.length > LONGEST_RECORD) throw this.damaged(`see byte ${record.start}`)
      if (kind !== 'end') yield record
      else if (position === this.size) return
      else throw this.damaged('it goes on after its end')
    }
  }

  /** Reads the whole file against its checksum. */
  async verify(watch: Watch): Promise<void> {
    const hash = createHash('sha256')
    const end = Math.max(0, this.size - endRecord('0'.repeat(64)).length)
    for await (const chunk of watch(this.chunks(end))) hash.update(chunk)
    const last = await this.read(end, this.size - end)
    if (last.toString('latin1') !== endRecord(hash.digest('hex'))) throw this.damaged('its checksum does not match')
  }

  content({ start, length }: ArchiveRecord): Promise<Buffer> {
    return this.read(start, length)
  }

  parse<T>(content: Uint8Array, schema: z.ZodType<T>): T {
    try {
      return schema.parse(JSON.parse(new TextDecoder().decode(content)))
    } catch {
      throw this.damaged('a record cannot be read')
    }
  }

  damaged(how: string): Refusal {
    return new Refusal('malformed', `${this.path} is damaged (${how}): copy it again, or use another backup`)
  }

  close(): Promise<void> {
    return this.handle.close()
  }

  /** Gives where the records start. */
  private async readSignature(): Promise<number> {
    const line = (await this.read(0, LONGEST_LINE)).toString('latin1')
    const [head, format] = new RegExp(`^${SIGNATURE}(\\d+)\r?\n`).exec(line) ?? []
    if (!head) throw new Refusal('malformed', `${this.path} is not a Turnout backup (if it is compressed, unpack it)`)
    if (Number(format) > FORMAT) {
      throw new Refusal(
        'conflict',
        `${this.path} is a backup of format ${format}, but this release reads up to ${FORMAT}: upgrade Turnout`,
      )
    }
    if (head.includes('\r')) throw this.damaged('it was copied as text, which changed its line ends')
    return head.length
  }

  private async *chunks(end: number): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < end; start += 2 ** 20) yield this.read(start, Math.min(2 ** 20, end - start))
  }

  private async read(start: number, length: number): Promise<Buffer> {
    const { buffer, bytesRead } = await this.handle.read(Buffer.allocUnsafe(length), 0, length, start)
    return buffer.subarray(0, bytesRead)
  }
}

function endRecord(hash: string): string {
  return `end ${hash.length}\n${hash}\n`
}
