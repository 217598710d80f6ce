import { elementAt, elementsIn } from '../containers/ebml.js'
import { contentOf, type Part, type Region, zero } from '../containers/region.js'
import { namesPosition } from './text.js'

// RFC 9559 §5.1.8, and RFC 8794 §11.3.
export const TAGS = Buffer.from('1254c367', 'hex')
const TAG = '7373'
const SIMPLE_TAG = '67c8'
const TAG_NAME = '45a3'
const CHECKSUM = 'bf'
const VOID = 0xec
const MAX_DEPTH = 8

/** Turns each position in the Tags element at `at` into a Void element, which readers skip. */
export async function eraseMatroskaTags(region: Region, at: number): Promise<void> {
  const tags = await elementAt(region, at)
  if (tags) await eraseWithin(region, tags, 0)
}

async function eraseWithin(region: Region, parent: Part, depth: number): Promise<boolean> {
  const children = await elementsIn(region, parent)
  const name = parent.type === SIMPLE_TAG && children.find(({ type }) => type === TAG_NAME)
  if (name && namesPosition((await contentOf(region, name)).toString('latin1'))) {
    await makeVoid(region, parent)
    return true
  }
  let erased = false
  for (const child of children) {
    const holdsTags = depth < MAX_DEPTH && (child.type === TAG || child.type === SIMPLE_TAG)
    if (holdsTags && (await eraseWithin(region, child, depth + 1))) erased = true
  }
  // A checksum is optional, and this one is now wrong.
  if (erased && children[0]?.type === CHECKSUM) await makeVoid(region, children[0])
  return erased
}

async function makeVoid(region: Region, { start, end }: Part): Promise<void> {
  const sizeBytes = Math.min(end - start - 1, 6)
  const head = Buffer.alloc(1 + sizeBytes, VOID)
  head.writeUIntBE(2 ** (7 * sizeBytes) + end - start - head.length, 1, sizeBytes)
  await region.write(start, head)
  await zero(region, start + head.length, end)
}
