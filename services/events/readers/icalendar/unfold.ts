import { type DecodeOptions, decodeInChunks, detectEncoding } from '../../../text/decode.js'
import type { Pacer } from '../../pacer.js'

const [TAB, LF, CR, SPACE] = [0x09, 0x0a, 0x0d, 0x20]
const STRIDE = 8 * 1024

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
  const joined = new Uint8Array(source.length + 1)
  const cursor = { length: 0, afterBreak: false }
  for (let at = 0; at < source.length; at += STRIDE) {
    copyUnfolded(source.subarray(at, at + STRIDE), joined, cursor)
    if (pacer.due) await pacer.rest()
  }
  joined[cursor.length] = LF
  const lines = joined.subarray(0, cursor.length + 1)
  return decodeInChunks(lines, isWide || encoding === 'utf-8' ? 'utf-8' : detectEncoding(lines, options), warn)
}

/** Any run of CR and LF is one line end, which also mends files whose line ends were converted twice. */
function copyUnfolded(source: Uint8Array, target: Uint8Array, cursor: { length: number; afterBreak: boolean }): void {
  let { length, afterBreak } = cursor
  for (let at = 0; at < source.length; at++) {
    const byte = source[at] ?? 0
    if (byte === LF || byte === CR) afterBreak = true
    else if (afterBreak) {
      afterBreak = false
      if (byte === SPACE || byte === TAB) continue
      target[length++] = LF
      target[length++] = byte
    } else target[length++] = byte
  }
  cursor.length = length
  cursor.afterBreak = afterBreak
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
