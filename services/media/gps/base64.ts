import type { Eraser, Region } from '../containers/region.js'

const MAX_TEXT_BYTES = 16 * 2 ** 20
/** A photo in an SVG, or the cover of an Ogg file. */
const OPENING = /;base64,|METADATA_BLOCK_PICTURE=/gi
/** Inkscape breaks the lines, with a space or with a character reference. A short last line holds no metadata. */
const DIGITS = /(?:\s|&#\w{1,4};){0,99}([A-Za-z0-9+/]{16}[A-Za-z0-9+/]*)/y

/** Applies `erase` to each picture that a text holds in base64. */
export async function eraseBase64Pictures(region: Region, erase: Eraser): Promise<void> {
  const bytes = await region.read(0, MAX_TEXT_BYTES)
  const text = bytes.toString('latin1')
  for (const opening of text.matchAll(OPENING)) {
    const first = opening.index + opening[0].length
    const lines = Array.from(linesFrom(text, first))
    const digits = lines.map(({ start, end }) => text.slice(start, end)).join('')
    const picture = Buffer.from(digits.slice(0, digits.length - (digits.length % 4)), 'base64')
    if (!(await region.eraseIn(picture, erase))) continue
    const erased = picture.toString('base64')
    let used = 0
    for (const { start, end } of lines) used += bytes.write(erased.slice(used, used + end - start), start, 'latin1')
    await region.write(first, bytes.subarray(first, lines.at(-1)?.end))
  }
}

function* linesFrom(text: string, first: number): Generator<{ start: number; end: number }> {
  const digits = new RegExp(DIGITS)
  digits.lastIndex = first
  for (let line = digits.exec(text)?.[1]; line; line = digits.exec(text)?.[1]) {
    yield { start: digits.lastIndex - line.length, end: digits.lastIndex }
  }
}
