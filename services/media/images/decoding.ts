import { readFile, stat } from 'node:fs/promises'
import { encode } from 'blurhash'
import sharp, { type Metadata, type Sharp, type SharpOptions } from 'sharp'
import { Refusal } from '../../refusal.js'
import { isTakenByMastodon } from './mastodon-limits.js'

const PREVIEW_PIXELS = 640
/** Where other servers get the preview in place of the image. */
const RENDITION_PIXELS = 1920
const END_OF_JPEG = Buffer.from([0xff, 0xd9])

export interface ImageFile {
  path: string
  type: string
  maxPixels: number
}

/** An image's size as it is shown, and what stands in for it while it loads. The preview is WebP. */
export interface Picture {
  width: number
  height: number
  blurhash: string
  preview: Buffer
}

export async function describe({ path, type, maxPixels }: ImageFile): Promise<Picture> {
  const file = { type, maxPixels, bytes: (await stat(path)).size }
  try {
    // Given a path, the SVG renderer would draw in the files next to it.
    return await pictureOf(load(type === 'image/svg+xml' ? await readFile(path) : path), file)
  } catch (error) {
    if (error instanceof Refusal || type !== 'image/jpeg') throw error
    // Some cameras leave out the end marker. If pixels are missing too, the decoder warns that it came too soon.
    return pictureOf(load(Buffer.concat([await readFile(path), END_OF_JPEG]), { failOn: 'warning' }), file)
  }
}

/** The most memory that `describe` may need for an image's pixels, in bytes, from its header alone. */
export async function decodingCost({ path, maxPixels }: ImageFile): Promise<number> {
  const { format, width, height, channels, depth, isProgressive } = await measure(load(path), maxPixels)
  const pixelBytes = channels * (depth === 'uchar' ? 1 : depth === 'ushort' ? 2 : 8)
  // These two are read row by row, and a JPEG at an eighth of its size. Scaling holds many rows, several times over.
  const rows = width * pixelBytes * Math.min(12 * height, format === 'jpeg' ? 500 : 2000)
  if (!isProgressive && (format === 'jpeg' || format === 'png')) return rows
  // The others are held whole: up to twice, as a JPEG's coefficients or a GIF's two frames are, or an AVIF seven times.
  return rows + width * height * pixelBytes * (format === 'heif' ? 7 : 2)
}

async function pictureOf(
  image: Sharp,
  { type, maxPixels, bytes }: Omit<ImageFile, 'path'> & { bytes: number },
): Promise<Picture> {
  const { width, height } = (await measure(image, maxPixels)).autoOrient
  const isTaken = isTakenByMastodon({ type, bytes, pixels: width * height }, 'attachment')
  const side = isTaken || type === 'image/svg+xml' ? PREVIEW_PIXELS : RENDITION_PIXELS
  const preview = await image
    .autoOrient()
    .resize(side, side, { fit: 'inside', withoutEnlargement: true })
    .webp()
    .toBuffer()
  const small = load(preview).resize(32, 32, { fit: 'fill' }).flatten({ background: 'white' }).ensureAlpha()
  return { width, height, preview, blurhash: encode(new Uint8ClampedArray(await small.raw().toBuffer()), 32, 32, 4, 4) }
}

/** The JPEG is upright, and has no metadata but its colour profile. sharp reads a HEIC's header, but not its pixels. */
export async function heicToJpeg({ path, maxPixels }: ImageFile): Promise<Buffer> {
  const { icc } = await measure(load(path), maxPixels)
  const { default: decode } = await import('heic-decode')
  const { width, height, data } = await decode({ buffer: await readFile(path) })
  const image = load(data, { raw: { width, height, channels: 4 } }).flatten({ background: 'white' })
  return withColourProfile(await image.jpeg({ quality: 90 }).toBuffer(), icc)
}

function load(input: string | Buffer | Uint8ClampedArray, options?: SharpOptions): Sharp {
  // No image is read twice, and the cache would keep removed files open.
  sharp.cache(false)
  // Phones write JPEGs with small faults that every viewer forgives.
  return sharp(input, { failOn: 'truncated', limitInputPixels: false, ...options })
}

async function measure(image: Sharp, maxPixels: number): Promise<Metadata> {
  const metadata = await image.metadata()
  const { width, height } = metadata
  if (width * height <= maxPixels) return metadata
  const limit = `more than ${maxPixels} pixels (limits.image_pixels)`
  throw new Refusal('too-large', `The image is ${width} × ${height}, which is ${limit}: scale it down`)
}

/**
 * Labels a JPEG with the colour profile that its pixels are in (ICC.1, annex B.4); an iPhone's is Display P3.
 * sharp would convert the pixels as if they were sRGB.
 */
function withColourProfile(jpeg: Buffer, profile: Buffer | undefined): Buffer {
  if (!profile || profile.length > 65_000) return jpeg
  const segment = Buffer.concat([Buffer.from('\xff\xe2\0\0ICC_PROFILE\0\x01\x01', 'latin1'), profile])
  segment.writeUInt16BE(segment.length - 2, 2)
  return Buffer.concat([jpeg.subarray(0, 2), segment, jpeg.subarray(2)])
}
