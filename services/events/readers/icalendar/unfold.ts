import { isUtf8 } from 'node:buffer'
import type { Pacer } from '../../../concurrency/pacer.js'
import { type DecodeOptions, decodeInChunks, detectEncoding } from '../../../text/decode.js'
import { withoutIndentation } from './untidy-lines.js'

/** Any run of CR and LF is one line end, which also mends files whose line ends were converted twice. */
const LINE_ENDS = /[\r\n]+/g
const FOLDS = /\n[ \t]/g
const STRIDE = 32 * 1024

/** A file's text in pieces, with folded lines joined and every line ended by one LF. */
export async function unfold(
  bytes: Uint8Array,
  options: DecodeOptions,
  warn: (text: string) => void,
  pacer: Pacer,
  isIndented = false,
): Promise<Iterable<string>> {
  const joined = (pieces: Iterable<string>): Iterable<string> =>
    withoutFolds(isIndented ? withoutIndentation(pieces) : pieces)
  const encoding = detectEncoding(bytes, options)
  if (encoding.startsWith('utf-16') || isUtf8(bytes)) return joined(decodeInChunks(bytes, encoding))
  // RFC 5545 §3.1 lets a fold split a character, so this file may be UTF-8 once its bytes are joined.
  const source = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  const lines = await toBytes(joined(byteByByte(source)), source.length + 2, pacer)
  return decodeInChunks(lines, detectEncoding(lines, options), warn)
}

function* withoutFolds(pieces: Iterable<string>): Generator<string> {
  let heldBack = ''
  for (const piece of pieces) {
    const text = (heldBack + piece).replace(LINE_ENDS, '\n').replace(FOLDS, '')
    // Only the next piece can tell whether this line end is a fold.
    heldBack = text.endsWith('\n') ? '\n' : ''
    yield text.slice(0, text.length - heldBack.length)
  }
  yield '\n'
}

async function toBytes(pieces: Iterable<string>, mostBytes: number, pacer: Pacer): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(mostBytes)
  let length = 0
  for (const text of pieces) {
    length += joined.write(text, length, 'latin1')
    if (pacer.shouldYield) await pacer.yield()
  }
  return joined.subarray(0, length)
}

/** Latin-1 has a character for each byte. */
function* byteByByte(source: Buffer): Generator<string> {
  for (let at = 0; at < source.length; at += STRIDE) yield source.toString('latin1', at, at + STRIDE)
}
