import type { Region } from '../containers/region.js'

/**
 * Exif is a TIFF structure, whichever format wraps it. Its first bytes also give its byte order.
 * The last two start the raw files of Olympus and Panasonic.
 */
export const EXIF_HEADERS = ['II*\0', 'MM\0*', 'IIRO', 'IIU\0']
const MAX_PAGES = 64
const MAX_ENTRIES = 1024
const ENTRY_BYTES = 12
const GPS_POINTER = 0x8825
/** Latitude and longitude, of the camera and of its subject. */
const COORDINATES = [2, 4, 20, 22]
/** The size of one value, by TIFF type. */
const VALUE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8]

/** Erases each GPS directory that has coordinates (CIPA DC-008 §4.6.3) from the Exif block at `at`. */
export async function eraseExif(region: Region, at: number): Promise<void> {
  await new ExifBlock(region, at, (await region.read(at, 2)).includes('II')).erasePositions()
}

class ExifBlock {
  constructor(
    private readonly region: Region,
    private readonly base: number,
    private readonly isLittleEndian: boolean,
  ) {}

  /** Each page of a TIFF has a main directory of its own. */
  async erasePositions(): Promise<void> {
    let link = 4
    for (let page = 0; page < MAX_PAGES; page++) {
      const mainAt = this.number(await this.region.read(this.base + link, 4), 0, 4)
      const main = await this.directory(mainAt)
      if (main.length === 0) return
      const entriesLeft = main.length - Number(await this.stripGps(mainAt, main))
      link = mainAt + 2 + entriesLeft * ENTRY_BYTES
    }
  }

  private async stripGps(mainAt: number, main: Buffer[]): Promise<boolean> {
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
