import { isUtf8 } from 'node:buffer'
import { HttpError } from '../http-error.js'

/** Their tables are larger than the rest of the engine, so they are in a module of their own. */
const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis']

/** Decodes by the byte-order mark, else the declared charset, else as UTF-8. Bytes that do not fit are refused, not replaced. */
export async function decodeText(bytes: Buffer, declared = 'utf-8'): Promise<string> {
  if (declared.toLowerCase() === 'utf-8' && isUtf8(bytes)) return bytes.toString().replace(/^\uFEFF/, '')

  // Node 20's own TextDecoder reads windows-1252 as Latin-1.
  const { TextDecoder, getBOMEncoding, normalizeEncoding } = await import('@exodus/bytes/encoding-lite.js')
  const charset = getBOMEncoding(bytes) ?? normalizeEncoding(declared)
  if (!charset || charset === 'replacement')
    throw new HttpError(415, `The charset "${declared}" is not known: send UTF-8`)
  // Loading it teaches the same TextDecoder those charsets.
  if (MULTI_BYTE.includes(charset)) await import('@exodus/bytes/encoding.js')
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes)
  } catch {
    throw new HttpError(400, `The content is not valid ${charset}: send UTF-8, or name its charset in Content-Type`)
  }
}
