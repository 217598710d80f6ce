import type { Part, Region } from './region.js'

const MAX_ELEMENTS = 1024

/** The elements in a part of a Matroska or WebM file (RFC 8794), up to the first that does not fit. Types are in hex. */
export async function elementsIn(region: Region, { body, end }: Pick<Part, 'body' | 'end'>): Promise<Part[]> {
  const elements: Part[] = []
  let element = await elementAt(region, body, end)
  for (; element && elements.length < MAX_ELEMENTS; element = await elementAt(region, element.end, end)) {
    elements.push(element)
  }
  return elements
}

export async function elementAt(region: Region, start: number, limit = region.size): Promise<Part | undefined> {
  const head = await region.read(start, 12)
  const idBytes = widthOf(head[0])
  const sizeBytes = widthOf(head[idBytes])
  const body = start + idBytes + sizeBytes
  if (idBytes > 4 || sizeBytes > 8 || body > limit) return undefined
  const mask = (1n << BigInt(7 * sizeBytes)) - 1n
  const size = BigInt(`0x${head.toString('hex', idBytes, idBytes + sizeBytes)}`) & mask
  // A recorder that does not know the size yet, as a browser's, sets all of its bits.
  const end = size === mask ? limit : body + Number(size)
  return end <= limit ? { type: head.toString('hex', 0, idBytes), start, body, end } : undefined
}

/** A number has one byte more than it has leading zero bits. */
function widthOf(firstByte = 0): number {
  return Math.clz32(firstByte) - 23
}
