import { crc32, inflateSync } from 'node:zlib'
import { bufferRegion, type Region } from './region.js'

const SIGNATURE_BYTES = 8
const METADATA_CHUNKS = ['eXIf', 'iTXt', 'tEXt', 'zTXt']
const MAX_METADATA_BYTES = 8 * 2 ** 20
/** By the case of its letters, a private chunk that every reader skips. */
const BLANK_CHUNK = 'skIp'

type Eraser = (region: Region) => Promise<boolean>

/** Applies `erase` to each metadata chunk of a PNG, where it may be compressed, and has a checksum to keep right. */
export async function erasePngPosition(file: Region, erase: Eraser): Promise<boolean> {
  let erased = false
  let length = 0
  for (let at = SIGNATURE_BYTES; at + 12 <= file.size; at += 12 + length) {
    const head = await file.read(at, 8)
    const type = head.toString('latin1', 4)
    length = head.readUInt32BE()
    if (type === 'IEND' || at + 12 + length > file.size) break
    if (!METADATA_CHUNKS.includes(type) || length > MAX_METADATA_BYTES) continue

    const data = await file.read(at + 8, length)
    const content = type === 'eXIf' ? data : textOf(type, data)
    if (!(await erase(bufferRegion(content)))) continue
    // Text would change its length if it were packed again, so the whole chunk goes.
    await file.write(at + 4, type === 'eXIf' ? sealed(type, data) : sealed(BLANK_CHUNK, data.fill(0)))
    erased = true
  }
  return erased
}

function sealed(type: string, data: Buffer): Buffer {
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
