/**
 * Whether a tag with this name holds a position. Such are ffmpeg's `location-eng`, Matroska's `RECORDING_LOCATION`,
 * Apple's `com.apple.quicktime.location.ISO6709` and ImageMagick's `exif:GPSLatitude`.
 */
export function namesPosition(name: string): boolean {
  return /(?<![a-z])(location|gps)|latitude|longitude/i.test(name)
}
