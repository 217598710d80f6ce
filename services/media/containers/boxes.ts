import type { Part, Region } from './region.js'

/** Far more than a real box has, apart from the fragments that follow `moov`. */
const MAX_BOXES = 1024

/** The boxes in a part of an MP4, QuickTime or 3GP file (ISO/IEC 14496-12 §4.2), up to the first that does not fit. */
export async function boxesIn(region: Region, { body, end }: Pick<Part, 'body' | 'end'>): Promise<Part[]> {
  const boxes: Part[] = []
  let box = await boxAt(region, body, end)
  for (; box && boxes.length < MAX_BOXES; box = await boxAt(region, box.end, end)) boxes.push(box)
  return boxes
}

export async function boxAt(region: Region, start: number, limit = region.size): Promise<Part | undefined> {
  if (start < 0 || start + 8 > limit) return undefined
  const head = await region.read(start, 16)
  const isLarge = head.readUInt32BE() === 1 && head.length === 16
  const size = isLarge ? Number(head.readBigUInt64BE(8)) : head.readUInt32BE() || limit - start
  const box = { type: head.toString('latin1', 4, 8), start, body: start + (isLarge ? 16 : 8), end: start + size }
  return box.body <= box.end && box.end <= limit ? box : undefined
}
