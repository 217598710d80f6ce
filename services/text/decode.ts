import { isUtf8 } from 'node:buffer'
import { StringDecoder } from 'node:string_decoder'
import { TextDecoder } from '@exodus/bytes/encoding.js'
// The engine imports this module on demand, which cannot fail for a lack of open files once it is loaded.
import { getBOMEncoding, normalizeEncoding } from '@exodus/bytes/encoding-lite.js'

export interface DecodeOptions {
  /** The charset of the Content-Type header. */
  charset?: string | undefined
}

const CHUNK_BYTES = 32 * 1024
/** UTF-8 with a few stray bytes, which are read as windows-1252. */
const MIXED = 'mixed'
/** Some code page that nothing names, read as windows-1252. */
const UNDECLARED = 'undeclared'
const UTF8_RUN = /((?:[^\x80-\xff]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})+)/
/** What no Western text has: four accents in a row, a byte that windows-1252 lacks, or the look of Shift_JIS kana. */
const OTHER_SCRIPT = /[\xa1-\xff]{4}|[\x81-\x9d]|(?:[ƒ‚].){3}/
const DECLARATION = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/i

/** Decodes a file as people save them. The result has no byte-order mark. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): string {
  return [...decodeInChunks(bytes, detectEncoding(bytes, options))].join('')
}

/** The same text in pieces, for a reader that pauses between them. */
export function* decodeInChunks(bytes: Uint8Array, encoding: string, warn?: (text: string) => void): Generator<string> {
  if (encoding === 'utf-8') return yield* decodeUtf8(bytes)
  if (encoding === MIXED) return yield* decodeMixed(bytes)
  const decoder = new TextDecoder(encoding === UNDECLARED ? 'windows-1252' : encoding)
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    const text = decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: at + CHUNK_BYTES < bytes.length })
    if (encoding === UNDECLARED && OTHER_SCRIPT.test(text)) {
      warn?.('The file names no charset, and its text looks garbled as windows-1252. Save it as UTF-8.')
    }
    yield text
  }
}

/** Unlike `TextDecoder`, this gives strings of one byte a character where it can, which halves all later work. */
function* decodeUtf8(bytes: Uint8Array): Generator<string> {
  const decoder = new StringDecoder()
  for (let at = getBOMEncoding(bytes) ? 3 : 0; at < bytes.length; at += CHUNK_BYTES) {
    const chunk = Buffer.from(bytes.subarray(at, at + CHUNK_BYTES))
    yield at + CHUNK_BYTES < bytes.length ? decoder.write(chunk) : decoder.end(chunk)
  }
}

function* decodeMixed(bytes: Uint8Array): Generator<string> {
  const legacy = new TextDecoder('windows-1252')
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  for (let at = 0, end = 0; at < bytes.length; at = end) {
    end = at + CHUNK_BYTES
    for (let tries = 3; tries > 0 && (bytes[end] ?? 0) >> 6 === 0b10; tries--) end++
    const pieces = buffer.toString('latin1', at, end).split(UTF8_RUN)
    yield pieces
      .map((piece, index) =>
        index % 2 ? Buffer.from(piece, 'latin1').toString() : legacy.decode(Buffer.from(piece, 'latin1')),
      )
      .join('')
  }
}

/** Trusts the bytes over the declared charset, which servers and editors often get wrong. */
export function detectEncoding(bytes: Uint8Array, { charset }: DecodeOptions): string {
  const evident = getBOMEncoding(bytes) ?? unmarkedUtf16(bytes)
  if (evident) return evident
  if (isUtf8(bytes)) return 'utf-8'
  const declared = DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, 256)))?.[1]
  const labels = [charset, declared].map((label) => (label ? normalizeEncoding(label) : null))
  const legacy = labels.find((label) => label && !/^(utf-|replacement)/.test(label))
  return legacy ?? (isMostlyUtf8(bytes) ? MIXED : UNDECLARED)
}

/** Each of our formats starts in ASCII, which in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length < 4) return undefined
  const pattern = [...bytes.subarray(0, 4)].map((byte) => (byte === 0 ? '0' : 'x')).join('')
  if (pattern === 'x0x0') return 'utf-16le'
  return pattern === '0x0x' ? 'utf-16be' : undefined
}

/** One pasted or truncated word must not garble every other accent in the file. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  const beyondAscii = new TextDecoder().decode(bytes.subarray(0, 2 ** 18)).replace(/[\0-\x7f]+/g, '')
  const sound = beyondAscii.replaceAll('\ufffd', '').length
  return sound > 2 * (beyondAscii.length - sound)
}
