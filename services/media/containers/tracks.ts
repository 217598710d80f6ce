import { open } from 'node:fs/promises'
import { boxesIn } from './boxes.js'
import { elementsIn } from './ebml.js'
import { contentOf, fileRegion, type Part, type Region } from './region.js'

/** Where a container states the kind of each track, and what it says there for each kind. */
interface Layout {
  partsIn: typeof boxesIn
  path: string[]
  video: RegExp
  audio: RegExp
}

const MAX_TRACKS = 64
const MP4: Layout = {
  partsIn: boxesIn,
  path: ['moov', 'trak', 'mdia', 'hdlr'],
  video: /^.{8}vide/s,
  audio: /^.{8}soun/s,
}
/** Segment, Tracks, TrackEntry, TrackType (RFC 9559 §5.1.4.1.3). */
const MATROSKA: Layout = {
  partsIn: elementsIn,
  path: ['18538067', '1654ae6b', 'ae', '83'],
  video: /^(00)*01$/,
  audio: /^(00)*02$/,
}

/** Whether an MP4 or Matroska file has video, or only audio. Returns undefined if its tracks show neither. */
export async function kindOfTracks(path: string): Promise<'video' | 'audio' | undefined> {
  const handle = await open(path)
  try {
    const file = fileRegion(handle, (await handle.stat()).size)
    const isMatroska = (await file.read(0, 4)).toString('hex') === '1a45dfa3'
    const layout = isMatroska ? MATROSKA : MP4
    const stated = await Promise.all((await partsAt(file, layout)).map((part) => contentOf(file, part)))
    const texts = stated.map((bytes) => bytes.toString(isMatroska ? 'hex' : 'latin1'))
    return (['video', 'audio'] as const).find((kind) => texts.some((text) => layout[kind].test(text)))
  } finally {
    await handle.close()
  }
}

async function partsAt(file: Region, { partsIn, path }: Layout): Promise<Part[]> {
  let parts: Part[] = [{ type: '', start: 0, body: 0, end: file.size }]
  for (const type of path) {
    const inner = await Promise.all(parts.map((part) => partsIn(file, part)))
    parts = inner
      .flat()
      .filter((part) => part.type === type)
      .slice(0, MAX_TRACKS)
  }
  return parts
}
