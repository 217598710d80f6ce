import { readFile } from 'node:fs/promises'
import type { Metadata, Sharp, SharpOptions } from 'sharp'
import { Refusal } from '../refusal.js'
import type { LocalFile } from './blob-store.js'
import { decodeHeic, withColourProfile } from './heic.js'

export const PREVIEW_TYPE = 'image/webp'
const PREVIEW_PIXELS = 640
const MAX_SECONDS = 60
const MAX_DRAWN_SVG_BYTES = 2 ** 20

/** Every sound file of these types can be decoded, so one that cannot is damaged. */
const ALWAYS_DECODED = ['image/jpeg', 'image/png', 'image/gif', 'image/webp']
const OFTEN_DECODED = ['image/avif', 'image/tiff', 'image/svg+xml']

/** An image's size as it is shown, and what stands in for it while it loads. */
export interface Picture {
  width: number
  height: number
  blurhash: string
  preview: Buffer
}

/** Decodes images, within the limit on their pixels. */
export class Images {
  private lastConversion: Promise<unknown> = Promise.resolve()

  constructor(private readonly maxPixels: number) {}

  /** Gives nothing for a file that is no image, or that is in a format which cannot be decoded here. */
  async describe(file: LocalFile, type: string): Promise<Picture | undefined> {
    if (!ALWAYS_DECODED.includes(type) && !OFTEN_DECODED.includes(type)) return undefined
    const isSvg = type === 'image/svg+xml'
    if (isSvg && file.size > MAX_DRAWN_SVG_BYTES) return undefined
    // Given a path, the SVG renderer would draw in the files next to it.
    const image = await load(isSvg ? await readFile(file.path) : file.path)
    try {
      const { width, height } = (await this.measure(image)).autoOrient
      const preview = await image
        .autoOrient()
        .resize(PREVIEW_PIXELS, PREVIEW_PIXELS, { fit: 'inside', withoutEnlargement: true })
        .webp()
        .toBuffer()
      return { width, height, preview, blurhash: await blurhashOf(preview) }
    } catch (error) {
      if (error instanceof Refusal || ALWAYS_DECODED.includes(type)) throw asRefusal(error, type)
      return undefined
    }
  }

  /** One photo at a time, since each takes hundreds of megabytes. The JPEG has no metadata but its colour profile. */
  heicToJpeg(file: LocalFile): Promise<Buffer> {
    const conversion = this.lastConversion.then(async () => {
      const { icc } = await this.measure(await load(file.path))
      const { width, height, data } = await decodeHeic(file.path)
      const image = await load(data, { raw: { width, height, channels: 4 } })
      return withColourProfile(await image.flatten({ background: 'white' }).jpeg({ quality: 90 }).toBuffer(), icc)
    })
    this.lastConversion = Promise.allSettled([conversion]).then(() => undefined)
    return conversion.catch((error) => Promise.reject(asRefusal(error, 'image/heic')))
  }

  private async measure(image: Sharp): Promise<Metadata> {
    const metadata = await image.metadata()
    const { width, height } = metadata
    if (width * height <= this.maxPixels) return metadata
    const limit = `more than ${this.maxPixels} pixels (limits.image_pixels)`
    throw new Refusal('too-large', `The image is ${width} × ${height}, which is ${limit}: scale it down`)
  }
}

async function load(input: string | Buffer | Uint8ClampedArray, options?: SharpOptions): Promise<Sharp> {
  const { default: sharp } = await import('sharp')
  // No image is read twice, and the cache would keep removed files open.
  sharp.cache(false)
  // Phones write JPEGs with small faults that every viewer forgives.
  return sharp(input, { failOn: 'truncated', limitInputPixels: false, ...options }).timeout({ seconds: MAX_SECONDS })
}

async function blurhashOf(preview: Buffer): Promise<string> {
  const { encode } = await import('blurhash')
  const small = (await load(preview)).resize(32, 32, { fit: 'fill' }).flatten({ background: 'white' })
  return encode(new Uint8ClampedArray(await small.ensureAlpha().raw().toBuffer()), 32, 32, 4, 4)
}

function asRefusal(cause: unknown, type: string): Refusal {
  if (cause instanceof Refusal) return cause
  return new Refusal('invalid', `The file starts as ${type}, but is damaged or cut short: save it again`, { cause })
}
