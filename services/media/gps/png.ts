import { crc32, inflateSync } from 'node:zlib'
import type { Eraser, Region } from '../containers/region.js'
import { namesPosition } from './text.js'

export const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex')
const TEXT_CHUNKS = ['iTXt', 'tEXt', 'zTXt']
/** A capital starts the chunks of the picture itself, and `fdAT` is a frame of an animation. */
const PICTURE_CHUNK = /^[A-Z]|^fdAT/
const MAX_METADATA_BYTES = 8 * 2 ** 20
/** By the case of its letters, a private chunk that every reader skips. */
const BLANK_CHUNK = 'skIp'

/** Applies `erase` to each metadata chunk of the PNG at `start`. It may be compressed, and has a checksum to keep right. */
export async function erasePngChunks(file: Region, start: number, erase: Eraser): Promise<void> {
  let length = 0
  for (let at = start + PNG_SIGNATURE.length; at + 12 <= file.size; at += 12 + length) {
    const head = await file.read(at, 8)
    const type = head.toString('latin1', 4)
    length = head.readUInt32BE()
    if (type === 'IEND' || !/^[a-z]{4}$/i.test(type) || at + 12 + length > file.size) break
    if (PICTURE_CHUNK.test(type) || length > MAX_METADATA_BYTES) continue

    const data = await file.read(at + 8, length)
    if (!TEXT_CHUNKS.includes(type)) {
      if (await file.eraseIn(data, erase)) await file.write(at + 4, withChecksum(type, data))
    } else if (
      namesPosition(data.toString('latin1', 0, data.indexOf(0))) ||
      (await file.eraseIn(textOf(type, data), erase))
    ) {
      // Text would change its length if it were packed again, so the whole chunk goes.
      await file.write(at + 4, withChecksum(BLANK_CHUNK, data.fill(0)))
    }
  }
}

function withChecksum(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.from(type), data, Buffer.alloc(4)])
  chunk.writeUInt32BE(crc32(chunk.subarray(0, -4)), chunk.length - 4)
  return chunk
}

/** PNG §11.3.3. GIMP and ImageMagick keep Exif and XMP as a "raw profile": a name, a length, then lines of hex. */
function textOf(type: string, data: Buffer): Buffer {
  const afterKeyword = data.indexOf(0) + 1
  let text = data.subarray(afterKeyword)
  if (type === 'zTXt') text = inflated(text.subarray(1))
  if (type === 'iTXt' && text[0] === 1) text = inflated(text.subarray(text.indexOf(0, text.indexOf(0, 2) + 1) + 1))
  if (!data.toString('latin1', 0, afterKeyword).startsWith('Raw profile type')) return text
  const [, , , ...lines] = text.toString('latin1').split('\n')
  return Buffer.from(lines.join(''), 'hex')
}

function inflated(packed: Buffer): Buffer {
  try {
    return inflateSync(packed, { maxOutputLength: MAX_METADATA_BYTES })
  } catch {
    return packed
  }
}
