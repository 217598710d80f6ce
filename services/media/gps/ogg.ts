import type { Eraser, Region } from '../containers/region.js'

const HEADER_BYTES = 27
const MAX_PAGES = 256
/** Unlike zlib's, Ogg's checksum takes the highest bit first. */
const CRC_TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0)
  return crc
})

/** Applies `erase` to an Ogg file's headers. They run across its first pages, each with a checksum (RFC 3533 §6). */
export async function eraseOggHeaders(file: Region, erase: Eraser): Promise<void> {
  const pages: { head: Buffer; body: Buffer }[] = []
  for (let at = 0; pages.length < MAX_PAGES; ) {
    const opening = await file.read(at, HEADER_BYTES + 255)
    // A page that ends any sound or picture has a position above zero.
    if (opening.length < HEADER_BYTES || opening.indexOf('OggS') !== 0 || opening.readBigInt64LE(6) > 0n) break
    const head = opening.subarray(0, HEADER_BYTES + opening.readUInt8(26))
    const length = head.subarray(HEADER_BYTES).reduce((sum, segment) => sum + segment, 0)
    pages.push({ head, body: await file.read(at + head.length, length) })
    at += head.length + length
  }
  const headers = Buffer.concat(pages.map(({ body }) => body))
  if (!(await file.eraseIn(headers, erase))) return

  let [read, written] = [0, 0]
  for (const { head, body } of pages) {
    const page = Buffer.concat([head.fill(0, 22, 26), headers.subarray(read, read + body.length)])
    page.writeInt32LE(
      page.reduce((crc, byte) => (crc << 8) ^ (CRC_TABLE[(crc >>> 24) ^ byte] ?? 0), 0),
      22,
    )
    await file.write(written, page)
    read += body.length
    written += page.length
  }
}
