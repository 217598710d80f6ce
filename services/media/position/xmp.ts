import { type Region, windowsOf } from './region.js'

/** Such as `exif:GPSLatitude`, or a drone's `drone-dji:GpsLongtitude` (sic) and `drone-dji:Latitude`. */
const NAME = String.raw`(?:[\w-]{1,32}:GPS\w{0,16}|drone-\w{1,16}:)(?:Latitude|Longt?itude|Altitude|Coordinates)`
const ATTRIBUTE = String.raw`\s${NAME}\s{0,8}=\s{0,8}(?:"[^"]{0,99}"|'[^']{0,99}')`
const ELEMENT = String.raw`<(${NAME})(?:\s[^<>]{0,200})?>[^<]{0,99}</\1>`

/** Overwrites coordinates in XMP with spaces, which leaves the XML sound and its length as it was. */
export async function eraseXmpPosition(region: Region): Promise<boolean> {
  const property = new RegExp(`${ATTRIBUTE}|${ELEMENT}`, 'gi')
  let erased = false
  for await (const { start, bytes } of windowsOf(region)) {
    if (!bytes.includes('itude') && !bytes.includes('Coordinates')) continue
    const text = bytes.toString('latin1')
    const blanked = text.replace(property, (found) => ' '.repeat(found.length))
    if (blanked === text) continue
    await region.write(start, Buffer.from(blanked, 'latin1'))
    erased = true
  }
  return erased
}
