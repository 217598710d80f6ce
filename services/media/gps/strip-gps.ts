import { open } from 'node:fs/promises'
import type { LocalFile } from '../blob-store.js'
import { fileRegion, memoryRegion, type Region, windowsOf } from '../containers/region.js'
import { rehashed } from '../spool.js'
import { eraseBase64Pictures } from './base64.js'
import { EXIF_HEADERS, eraseExif } from './exif.js'
import { eraseMatroskaTags, TAGS } from './matroska.js'
import { eraseItemList, eraseUserData } from './mp4.js'
import { eraseOggHeaders } from './ogg.js'
import { erasePngChunks, PNG_SIGNATURE } from './png.js'
import { eraseLocationTags, eraseXmp } from './text.js'

/** The first bytes of a structure that may hold a position. The eraser checks that the rest of it is there. */
type Structure = [signature: string | Buffer, erase: (region: Region, at: number) => Promise<void>]

const STRUCTURES: Structure[] = [
  ...EXIF_HEADERS.map((header): Structure => [header, eraseExif]),
  ['udta', eraseUserData],
  ['meta', eraseItemList],
  [TAGS, eraseMatroskaTags],
]

/**
 * Overwrites a file's GPS position where it stands. Nothing is encoded again, so picture and sound stay exactly as
 * they were, also in formats that cannot be decoded here.
 */
export async function stripGps(file: LocalFile, type: string): Promise<LocalFile> {
  // A PDF's pictures are often compressed or encrypted, and a change would break its signatures.
  if (type === 'application/pdf') return file
  const handle = await open(file.path, 'r+')
  try {
    const region = fileRegion(handle, file.size)
    await erasePosition(region, type)
    return region.isChanged ? await rehashed(file) : file
  } finally {
    await handle.close()
  }
}

/** The same for a picture, a video or a sound in memory. It returns a copy. */
export async function withoutGps(bytes: Uint8Array, type: string): Promise<Buffer> {
  const copy = Buffer.from(bytes)
  await erasePosition(memoryRegion(copy), type)
  return copy
}

function erasePosition(region: Region, type: string): Promise<void> {
  if (type === 'image/svg+xml') return eraseFromSvg(region)
  return type.endsWith('/ogg') ? eraseOggHeaders(region, eraseFromComments) : eraseFromFile(region)
}

async function eraseFromSvg(region: Region): Promise<void> {
  await eraseBase64Pictures(region, eraseFromFile)
  await eraseXmp(region)
}

async function eraseFromComments(region: Region): Promise<void> {
  await eraseBase64Pictures(region, eraseFromFile)
  await eraseFromBytes(region)
}

/** PNG chunks come first, since they have checksums to keep right. */
async function eraseFromFile(region: Region): Promise<void> {
  await eraseEach(region, [[PNG_SIGNATURE, (file, at) => erasePngChunks(file, at, eraseFromBytes)]])
  await eraseFromBytes(region)
}

async function eraseFromBytes(region: Region): Promise<void> {
  await eraseEach(region, STRUCTURES)
  await eraseXmp(region)
  await eraseLocationTags(region)
}

/** Searches all of the bytes, since files hold other files: a photo has a clip or a second picture, a song a cover. */
async function eraseEach(region: Region, structures: Structure[]): Promise<void> {
  for await (const { start, bytes } of windowsOf(region)) {
    for (const [signature, erase] of structures) {
      for (let at = bytes.indexOf(signature); at >= 0; at = bytes.indexOf(signature, at + 1))
        await erase(region, start + at)
    }
  }
}
