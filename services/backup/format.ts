import { z } from 'zod'
import type { Row, Table } from '../store/copy/layout.js'

/*
 * Every later release must read this format. A backup is the line `turnout backup 1`, and then records,
 * each of them `KIND LENGTH\n`, that many bytes, and `\n`:
 *
 *   file   a blob's key. Its content is in the `bytes` records that follow.
 *   data   JSON: `version` (the number of migrations), `root_iri`, and `made_at` (ISO 8601), which 0.1.0 did not write
 *   table  JSON: `name`, `columns`, and `last_seq` (0 if none). Its rows are in the `rows` records that follow.
 *   rows   JSON: a list of rows, each a list of values. Bytes are in base64.
 *   end    the SHA-256, in hex, of all that comes before this record
 */

export const SIGNATURE = 'turnout backup '
export const FORMAT = 1

export type Kind = 'file' | 'bytes' | 'data' | 'table' | 'rows' | 'end'

/** A key becomes a path, and so may not lead out of the media folder. */
export const blobKey = z.string().regex(/^[\w-]+(\/[\w-]+)*$/)
export const dataRecord = z.object({
  version: z.int().positive(),
  root_iri: z.string(),
  made_at: z.iso.datetime().optional(),
})
export const tableRecord = z.object({ name: z.string(), columns: z.array(z.string()), last_seq: z.int().nonnegative() })
export const rowsRecord = z.array(z.array(z.union([z.string(), z.number(), z.null()])))

const ROWS_RECORD_LENGTH = 256 * 1024

/** The contents of a table's `rows` records. */
export async function* encodeRows({ columns }: Table, rows: AsyncIterable<Row>): AsyncGenerator<Uint8Array> {
  let text = ''
  for await (const row of rows) {
    const values = columns.map(({ name }) => (Buffer.isBuffer(row[name]) ? row[name].toString('base64') : row[name]))
    text += `${text ? ',\n' : ''}${JSON.stringify(values)}`
    if (text.length < ROWS_RECORD_LENGTH) continue
    yield Buffer.from(`[${text}]`)
    text = ''
  }
  if (text) yield Buffer.from(`[${text}]`)
}

export function decodeRows({ columns }: Table, rows: z.output<typeof rowsRecord>): Row[] {
  return rows.map((values) =>
    Object.fromEntries(
      columns.map(({ name, isBytes }, index) => {
        const value = values[index]
        return [name, isBytes && typeof value === 'string' ? Buffer.from(value, 'base64') : value]
      }),
    ),
  )
}
