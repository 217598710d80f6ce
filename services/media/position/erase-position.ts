import { open } from 'node:fs/promises'
import type { LocalFile } from '../blob-store.js'
import { rehashed } from '../spool.js'
import { eraseExifPosition } from './exif.js'
import { erasePngPosition } from './png.js'
import { fileRegion, type Region } from './region.js'
import { eraseXmpPosition } from './xmp.js'

/**
 * Overwrites an image's GPS position where it stands. Nothing is encoded again, so the picture, its orientation
 * and its colours stay exactly as they were, also in formats that cannot be decoded here.
 */
export async function erasePosition(file: LocalFile, type: string): Promise<LocalFile> {
  const handle = await open(file.path, 'r+')
  try {
    const region = fileRegion(handle, file.size)
    const erased = await (type === 'image/png' ? erasePngPosition(region, eraseFrom) : eraseFrom(region))
    return erased ? await rehashed(file) : file
  } finally {
    await handle.close()
  }
}

async function eraseFrom(region: Region): Promise<boolean> {
  return [await eraseExifPosition(region), await eraseXmpPosition(region)].includes(true)
}
