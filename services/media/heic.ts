import { once } from 'node:events'
import { Worker } from 'node:worker_threads'

/** Red, green, blue and alpha for each pixel, with the photo already turned upright. */
export interface Pixels {
  width: number
  height: number
  data: Uint8ClampedArray
}

/** The decoder is WebAssembly that blocks for seconds and never gives memory back, so it gets a thread for each photo. */
export async function decodeHeic(path: string): Promise<Pixels> {
  // It prints its complaints, which must not mix with a command's result.
  const worker = new Worker(new URL('./heic-worker.js', import.meta.url), {
    workerData: path,
    stdout: true,
    execArgv: [],
  })
  try {
    const [pixels] = await once(worker, 'message')
    return pixels
  } finally {
    await worker.terminate()
  }
}

/**
 * Labels a JPEG with the colour profile that its pixels are in (ICC.1, annex B.4); an iPhone's is Display P3.
 * sharp would convert the pixels as if they were sRGB.
 */
export function withColourProfile(jpeg: Buffer, profile: Buffer | undefined): Buffer {
  if (!profile || profile.length > 65_000) return jpeg
  const segment = Buffer.concat([Buffer.from('\xff\xe2\0\0ICC_PROFILE\0\x01\x01', 'latin1'), profile])
  segment.writeUInt16BE(segment.length - 2, 2)
  return Buffer.concat([jpeg.subarray(0, 2), segment, jpeg.subarray(2)])
}
