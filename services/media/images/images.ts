import { Semaphore } from '../../concurrency/semaphore.js'
import { lazyImport } from '../../lazy-import.js'
import { Refusal } from '../../refusal.js'
import type { LocalFile } from '../blob-store.js'
import { DecoderProcess } from './decoder-process.js'
import type { ImageFile, Picture } from './decoding.js'

const loadDecoding = lazyImport<typeof import('./decoding.js')>('./decoding.js', import.meta)

export const PREVIEW_TYPE = 'image/webp'

/** Every valid file of these types can be decoded, so one that cannot is damaged. */
const ALWAYS_DECODED = ['image/jpeg', 'image/png', 'image/gif', 'image/webp']
const OFTEN_DECODED = ['image/avif', 'image/tiff', 'image/svg+xml']
const MAX_DRAWN_SVG_BYTES = 2 ** 20
/** Up to this size of file, and this much memory for its pixels, starting a process takes longer than the decoding. */
const MAX_ORDINARY_BYTES = 16 * 2 ** 20
const MAX_ORDINARY_COST = 32 * 2 ** 20

/** Decodes images, within the limit on their pixels. What may take long or much memory is kept out of the server. */
export class Images {
  private readonly process = new DecoderProcess()
  private readonly inServer = new Semaphore(2)

  constructor(private readonly maxPixels: number) {}

  /** Gives nothing for an image that cannot be decoded here, for its format or for the memory that it needs. */
  async describe({ path, size }: LocalFile, type: string): Promise<Picture | undefined> {
    const isSvg = type === 'image/svg+xml'
    if (!ALWAYS_DECODED.includes(type) && !OFTEN_DECODED.includes(type)) return undefined
    if (isSvg && size > MAX_DRAWN_SVG_BYTES) return undefined
    // An SVG is drawn at the size of its preview, whatever size it claims.
    const file = { path, type, maxPixels: isSvg ? Number.POSITIVE_INFINITY : this.maxPixels }
    // However small an SVG is, its filters can take hours.
    const here = isSvg || size > MAX_ORDINARY_BYTES ? undefined : await loadDecoding()
    try {
      return (here && (await this.describeIfCheap(here, file))) ?? (await this.process.run('describe', file))
    } catch (error) {
      if (error instanceof Refusal || ALWAYS_DECODED.includes(type)) throw asRefusal(error, type)
      return undefined
    }
  }

  async heicToJpeg({ path }: LocalFile, type: string): Promise<Buffer> {
    try {
      return await this.process.run('heicToJpeg', { path, type, maxPixels: this.maxPixels })
    } catch (error) {
      throw asRefusal(error, type)
    }
  }

  private describeIfCheap(here: typeof import('./decoding.js'), file: ImageFile): Promise<Picture | undefined> {
    return this.inServer.run(async () =>
      (await here.decodingCost(file)) > MAX_ORDINARY_COST ? undefined : here.describe(file),
    )
  }
}

function asRefusal(cause: unknown, type: string): Refusal {
  if (cause instanceof Refusal) return cause
  return new Refusal('invalid', `The file starts as ${type}, but is damaged or cut short: save it again`, { cause })
}
