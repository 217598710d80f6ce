import { boxAt, boxesIn } from '../containers/boxes.js'
import { contentOf, type Part, type Region, zero } from '../containers/region.js'
import { namesPosition } from './text.js'

/** QuickTime's and Android's, and that of 3GPP TS 26.244 §8.2, which ffmpeg writes. */
const POSITION_BOXES = ['©xyz', 'loci']
const FREE = Buffer.from('free')

/** Turns each position in the `udta` box whose type is at `at` into free space. No offset in the file changes. */
export async function eraseUserData(region: Region, at: number): Promise<void> {
  const userData = await boxAt(region, at - 4)
  for (const box of userData ? await boxesIn(region, userData) : []) {
    if (!POSITION_BOXES.includes(box.type)) continue
    await region.write(box.start + 4, FREE)
    await zero(region, box.body, box.end)
  }
}

/** Erases the positions in the `meta` box whose type is at `at`. Its list allows no free space, so the items stay. */
export async function eraseItemList(region: Region, at: number): Promise<void> {
  const meta = await boxAt(region, at - 4)
  if (!meta) return
  // MP4 starts the box with a version and flags, all zero. QuickTime does not.
  const hasVersion = (await region.read(meta.body, 4)).equals(Buffer.alloc(4))
  const boxes = await boxesIn(region, { ...meta, body: meta.body + (hasVersion ? 4 : 0) })
  const [keyList, itemList] = ['keys', 'ilst'].map((type) => boxes.find((box) => box.type === type))
  if (!itemList) return
  const keys = keyList ? await boxesIn(region, { ...keyList, body: keyList.body + 8 }) : []
  const positionKeys = new Set<Part | undefined>()
  for (const key of keys) if (await eraseName(region, key)) positionKeys.add(key)

  for (const item of await boxesIn(region, itemList)) {
    // An item is named by its type, by its number among the keys, or by a box inside it.
    const isTyped = POSITION_BOXES.includes(item.type)
    const key = keys[Buffer.from(item.type, 'latin1').readUInt32BE() - 1]
    if (!isTyped && !positionKeys.has(key) && item.type !== '----') continue
    const inner = await boxesIn(region, item)
    const name = inner.find((box) => box.type === 'name')
    if (item.type === '----' && !(name && (await eraseName(region, { ...name, body: name.body + 4 })))) continue
    if (isTyped) await region.write(item.start + 4, FREE)
    // A value follows its type and its language.
    for (const box of inner) if (box.type === 'data') await zero(region, box.body + 8, box.end)
  }
}

/** Without its name, no reader takes an empty value for 0° N, 0° E. Says whether the name was a position's. */
async function eraseName(region: Region, box: Part): Promise<boolean> {
  const name = await contentOf(region, box)
  if (!namesPosition(name.toString('latin1'))) return false
  await region.write(box.body, name.fill('x'))
  return true
}
