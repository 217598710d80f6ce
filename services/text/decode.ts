import { isUtf8 } from 'node:buffer'
import { getBOMEncoding, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js'

export interface DecodeOptions {
  /** The charset of the Content-Type header. */
  charset?: string | undefined
}

const CHUNK_BYTES = 32 * 1024
const DECLARATION = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/i

/** Decodes a file as people save them. The result has no byte-order mark. */
export function decodeText(bytes: Uint8Array, options: DecodeOptions = {}): string {
  return new TextDecoder(detectEncoding(bytes, options)).decode(bytes)
}

/** The same text in pieces, for a reader that pauses between them. */
export function* decodeInChunks(bytes: Uint8Array, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding)
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    yield decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: at + CHUNK_BYTES < bytes.length })
  }
}

/** The bytes outrank the labels, which servers and editors often leave wrong. */
export function detectEncoding(bytes: Uint8Array, { charset }: DecodeOptions): string {
  const evident = getBOMEncoding(bytes) ?? unmarkedUtf16(bytes)
  if (evident) return evident
  if (isUtf8(bytes)) return 'utf-8'
  const declared = DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, 256)))?.[1]
  const labels = [charset, declared].map((label) => (label ? normalizeEncoding(label) : null))
  const legacy = labels.find((label) => label && !/^(utf-|replacement)/.test(label))
  return legacy ?? (isDamagedUtf8(bytes) ? 'utf-8' : 'windows-1252')
}

/** Each of our formats starts in ASCII, which in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length < 4) return undefined
  const pattern = [...bytes.subarray(0, 4)].map((byte) => (byte === 0 ? '0' : 'x')).join('')
  if (pattern === 'x0x0') return 'utf-16le'
  return pattern === '0x0x' ? 'utf-16be' : undefined
}

/** One summary cut in the middle of a character must not garble every other accent in the file. */
function isDamagedUtf8(bytes: Uint8Array): boolean {
  const beyondAscii = new TextDecoder().decode(bytes.subarray(0, 2 ** 18)).replace(/[\0-\x7f]+/g, '')
  const sound = beyondAscii.replaceAll('\ufffd', '').length
  return sound > 2 * (beyondAscii.length - sound)
}
