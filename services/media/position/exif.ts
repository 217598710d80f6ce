import { type Region, windowsOf } from './region.js'

/** Exif is a TIFF structure, whichever format wraps it. Its first bytes also give its byte order. */
const HEADERS = ['II*\0', 'MM\0*']
/** A photo has a few: its own, and those of the pictures embedded in it. */
const MAX_HEADERS = 256
const MAX_ENTRIES = 1024
const ENTRY_BYTES = 12
const GPS_POINTER = 0x8825
/** Latitude and longitude, of the camera and of its subject. */
const COORDINATES = [2, 4, 20, 22]
/** The size of one value, by TIFF type. */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8]

/** Erases the GPS directory of each Exif block that has coordinates (CIPA DC-008 §4.6.3). Says whether any had. */
export async function eraseExifPosition(region: Region): Promise<boolean> {
  let erased = false
  let tried = 0
  for await (const { start, bytes } of windowsOf(region)) {
    for (const header of HEADERS) {
      for (let at = bytes.indexOf(header); at >= 0 && tried < MAX_HEADERS; at = bytes.indexOf(header, at + 1)) {
        tried++
        if (await new ExifBlock(region, start + at, header.startsWith('II')).erasePosition()) erased = true
      }
    }
  }
  return erased
}

class ExifBlock {
  constructor(
    private readonly region: Region,
    private readonly base: number,
    private readonly isLittleEndian: boolean,
  ) {}

  async erasePosition(): Promise<boolean> {
    const mainAt = this.number(await this.region.read(this.base, 8), 4, 4)
    const main = await this.directory(mainAt)
    const pointer = main.find((entry) => this.number(entry, 0, 2) === GPS_POINTER)
    if (!pointer) return false
    const gpsAt = this.number(pointer, 8, 4)
    const gps = await this.directory(gpsAt)
    if (!gps.some((entry) => COORDINATES.includes(this.number(entry, 0, 2)))) return false

    for (const entry of gps) {
      const length = (VALUE_BYTES[this.number(entry, 2, 2)] ?? 0) * this.number(entry, 4, 4)
      // A value of up to four bytes is inside its entry.
      if (length > 4) await this.zero(this.number(entry, 8, 4), Math.min(length, 0xffff))
    }
    await this.zero(gpsAt, 2 + gps.length * ENTRY_BYTES)
    await this.dropEntry(mainAt, main, pointer)
    return true
  }

  /** A directory is a count, its entries, and the offset of the next directory. */
  private async directory(offset: number): Promise<Buffer[]> {
    const count = this.number(await this.region.read(this.base + offset, 2), 0, 2)
    if (offset < 8 || count > MAX_ENTRIES) return []
    const table = await this.region.read(this.base + offset + 2, count * ENTRY_BYTES)
    const whole = Math.floor(table.length / ENTRY_BYTES)
    return Array.from({ length: whole }, (_, index) => table.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES))
  }

  private async dropEntry(offset: number, entries: Buffer[], dropped: Buffer): Promise<void> {
    const count = Buffer.alloc(2)
    count[this.isLittleEndian ? 'writeUInt16LE' : 'writeUInt16BE'](entries.length - 1)
    const next = await this.region.read(this.base + offset + 2 + entries.length * ENTRY_BYTES, 4)
    const kept = entries.filter((entry) => entry !== dropped)
    await this.region.write(this.base + offset, Buffer.concat([count, ...kept, next, Buffer.alloc(ENTRY_BYTES)]))
  }

  private async zero(offset: number, length: number): Promise<void> {
    const start = this.base + offset
    if (start + length <= this.region.size) await this.region.write(start, Buffer.alloc(length))
  }

  private number(bytes: Buffer, at: number, length: 2 | 4): number {
    if (at + length > bytes.length) return 0
    return this.isLittleEndian ? bytes.readUIntLE(at, length) : bytes.readUIntBE(at, length)
  }
}
