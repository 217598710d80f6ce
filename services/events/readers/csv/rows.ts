import type * as CsvParse from 'csv-parse'
import { Pacer } from '../../../concurrency/pacer.js'
import { lazyImport } from '../../../lazy-import.js'
import { Refusal } from '../../../refusal.js'
import { checkEntryCount, MAX_TEXT_LENGTH } from '../entry.js'
import type { Reporter } from '../warnings.js'

const loadCsvParse = lazyImport<typeof CsvParse>('csv-parse', import.meta)

const MAX_ROW_LENGTH = 4 * MAX_TEXT_LENGTH
/** The parser is slow on rows of unequal length, so it gets little at a time. */
const PIECE_BYTES = 1024

/** Hands over each row that is not an empty line, with the number that a spreadsheet shows for it. */
export async function readRows(
  chunks: Iterable<string>,
  delimiter: string,
  { warn }: Reporter,
  onRow: (cells: string[], number: number) => void,
): Promise<void> {
  const parser = (await loadCsvParse()).parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    ltrim: true,
    on_record: (cells: string[], { records, empty_lines }) => {
      found.push({ cells, number: records + empty_lines })
      return null
    },
  })
  const found: { cells: string[]; number: number }[] = []
  const ended = new Promise<boolean>((resolve) =>
    parser.on('error', () => resolve(false)).on('finish', () => resolve(true)),
  )
  const rowsSoFar = (): number => parser.info.records + parser.info.empty_lines
  const pacer = new Pacer()
  const handOver = (): Promise<void> => pacer.each(found.splice(0), ({ cells, number }) => onRow(cells, number))
  let rowLength = 0
  for (const chunk of chunks) {
    const bytes = Buffer.from(chunk)
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const before = rowsSoFar()
      parser.write(bytes.subarray(at, at + PIECE_BYTES))
      rowLength = rowsSoFar() > before ? 0 : rowLength + PIECE_BYTES
      if (rowLength > MAX_ROW_LENGTH) {
        throw new Refusal(
          'too-large',
          `Row ${before + 1} is longer than the limit of 4 MiB. Is a quotation mark not closed?`,
        )
      }
      checkEntryCount(parser.info.records)
      await handOver()
      if (pacer.shouldYield) await pacer.yield()
    }
  }
  parser.end()
  const isWhole = await ended
  await handOver()
  if (!isWhole)
    warn(`Row ${rowsSoFar() + 1} has a quotation mark that is never closed, so it and all later rows are missing.`)
}
