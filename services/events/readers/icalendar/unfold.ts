import type { Pacer } from '../../../pacer.js'
import { type DecodeOptions, decodeInChunks, detectEncoding } from '../../../text/decode.js'

/** Any run of CR and LF is one line end, which also mends files whose line ends were converted twice. */
const LINE_ENDS = /[\r\n]+/g
const FOLDS = /\n[ \t]/g
const STRIDE = 32 * 1024

/**
 * A file's text in pieces, with folded lines joined and every line ended by one LF.
 * RFC 5545 §3.1 lets a fold split a character, so this comes before decoding.
 */
export async function unfold(
  bytes: Uint8Array,
  options: DecodeOptions,
  warn: (text: string) => void,
  pacer: Pacer,
): Promise<Iterable<string>> {
  const encoding = detectEncoding(bytes, options)
  const isWide = encoding.startsWith('utf-16')
  const source = isWide ? await toUtf8(bytes, encoding, pacer) : bytes
  const lines = await joinFolds(Buffer.from(source.buffer, source.byteOffset, source.length), pacer)
  return decodeInChunks(lines, isWide || encoding === 'utf-8' ? 'utf-8' : detectEncoding(lines, options), warn)
}

/** Latin-1 has a character for each byte, so patterns can do the work, which are fast before V8 has warmed up. */
async function joinFolds(source: Buffer, pacer: Pacer): Promise<Buffer> {
  const joined = Buffer.allocUnsafe(source.length + 1)
  let length = 0
  let heldBack = ''
  for (let at = 0; at < source.length; at += STRIDE) {
    const text = (heldBack + source.toString('latin1', at, at + STRIDE)).replace(LINE_ENDS, '\n').replace(FOLDS, '')
    // Only the next piece can tell whether this line end is a fold.
    heldBack = text.endsWith('\n') ? '\n' : ''
    length += joined.write(text, length, 'latin1') - heldBack.length
    if (pacer.due) await pacer.rest()
  }
  return joined.subarray(0, length + joined.write('\n', length))
}

async function toUtf8(bytes: Uint8Array, encoding: string, pacer: Pacer): Promise<Uint8Array> {
  const target = Buffer.alloc(Math.ceil(bytes.length * 1.5) + 3)
  let length = 0
  for (const chunk of decodeInChunks(bytes, encoding)) {
    length += target.write(chunk, length)
    if (pacer.due) await pacer.rest()
  }
  return target.subarray(0, length)
}
