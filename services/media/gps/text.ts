import { type Region, windowsOf } from '../containers/region.js'

/** Such as `exif:GPSLatitude`, or a drone's `drone-dji:GpsLongtitude` (sic) and `drone-dji:Latitude`. */
const NAME = String.raw`(?:[\w-]{1,32}:GPS\w{0,16}|drone-\w{1,16}:)(?:Latitude|Longt?itude|Altitude|Coordinates)`
const ATTRIBUTE = String.raw`\s${NAME}\s{0,8}=\s{0,8}(?:"[^"]{0,99}"|'[^']{0,99}')`
const ELEMENT = String.raw`<(${NAME})(?:\s[^<>]{0,200})?>[^<]{0,99}</\1>`
const XMP_PROPERTY = new RegExp(`${ATTRIBUTE}|${ELEMENT}`, 'gi')

/** A tag's name, a few bytes that differ by format, and a point as ISO 6709 writes it. UTF-16 adds a NUL to each letter. */
const POINT = String.raw`(?:[+-]\0?(?:\d\0?){1,7}\.[\d.\0]{1,40}){2,3}/?`
const LOCATION_TAG = new RegExp(`(${[...'location'].join(String.raw`\0?`)}.{1,40}?)(${POINT})`, 'gis')

/** Overwrites coordinates in XMP with spaces, which keeps the XML well-formed and its length unchanged. */
export function eraseXmp(region: Region): Promise<void> {
  return rewrite(region, (text) =>
    /itude|Coordinates/.test(text) ? text.replace(XMP_PROPERTY, (found) => ' '.repeat(found.length)) : text,
  )
}

/** ffmpeg copies a video's position into the tags of whatever it converts to: ID3, Vorbis comments, FLV and ASF. */
export function eraseLocationTags(region: Region): Promise<void> {
  return rewrite(region, (text) =>
    text.replace(LOCATION_TAG, (_, name: string, point: string) => name + point.replace(/[^\0]/g, ' ')),
  )
}

async function rewrite(region: Region, blank: (text: string) => string): Promise<void> {
  for await (const { start, bytes } of windowsOf(region)) {
    const text = bytes.toString('latin1')
    const blanked = blank(text)
    if (blanked !== text) await region.write(start, Buffer.from(blanked, 'latin1'))
  }
}

/**
 * Whether a tag with this name holds a position. Such are ffmpeg's `location-eng`, Matroska's `RECORDING_LOCATION`,
 * Apple's `com.apple.quicktime.location.ISO6709` and ImageMagick's `exif:GPSLatitude`.
 */
export function namesPosition(name: string): boolean {
  return /(?<![a-z])(location|gps)|latitude|longitude/i.test(name)
}
