import { deflateSync } from 'node:zlib'
import sharp from 'sharp'
import { box, element, GPS, holdsPosition, mp4, picture, webm, withPngChunk } from '../../support/media-files.js'
import t from '../../support/tap.js'
import { uploader } from '../../support/uploads.js'

const upload = await uploader(t)
const POINT = '+48.8577+002.2950/'
const ZERO = '\0\0\0\0'
const bytesOf = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')))
const data = (value) => box('data', '\0\0\0\x01', ZERO, value)
const title = box('©nam', data('Kept'))
const userData = (...boxes) => mp4({ more: [box('udta', title, ...boxes)] })
const android = userData(box('©xyz', '\0\x12\x15\xc7', POINT))
const [jpeg, png] = await Promise.all(['jpeg', 'png'].map((format) => picture().toFormat(format).toBuffer()))
const located = await picture().withExif(GPS).jpeg().toBuffer()

t.test('a position is erased from a video or a sound, and nothing moves', async (t) => {
  const keys = box('keys', ZERO, '\0\0\0\x02', box('mdta', 'make'), box('mdta', 'com.apple.quicktime.location.ISO6709'))
  const items = box('ilst', box('\0\0\0\x01', data('Kept')), box('\0\0\0\x02', data(POINT)))
  const itemList = (item) => userData(box('meta', ZERO, box('ilst', item)))
  const tag = (name, value, ...inner) => element('67c8', element('45a3', name), element('4487', value), ...inner)
  const tags = (...all) => webm({ more: [element('1254c367', element('7373', ...all))] })
  const id3 = (text) => bytesOf('ID3\x03\0\0\0\0\0\x7fKept', text, Buffer.alloc(200))
  for (const [name, bytes, secret = '48.8577'] of [
    ['Android', android],
    ['3GPP', userData(box('loci', ZERO, '\x15\xc7\0\0', '\0\x02\x4b\x85\0\x30\xdb\x92')), bytesOf('\0\x30\xdb\x92')],
    ['Apple', mp4({ brand: 'qt  ', more: [box('meta', box('hdlr', ZERO, ZERO, 'mdta'), keys, items)] })],
    ['an item', itemList(box('©xyz', data(POINT)))],
    ['a named item', itemList(box('----', box('name', ZERO, 'GPSLatitude'), data('48.8577')))],
    ['an old copy', bytesOf(mp4(), box('free', android))],
    ['a late box', bytesOf(mp4(), box('free', Buffer.alloc(2 ** 20 - 200)), android)],
    ['XMP', userData(box('XMP_', '<d exif:GPSLatitude="48.8577"/>'))],
    ['WebM', tags(tag('TITLE', 'Kept'), tag('LOCATION', POINT))],
    ['a nested tag', tags(tag('TITLE', 'Kept', tag('GPS_LATITUDE', '48.8577')))],
    ['ID3', id3(`TXXX\0\0\0\x1c\0\0\0location\0${POINT}`)],
    ['ID3 in UTF-16', id3(Buffer.from(`location\0\ufeff${POINT}`, 'utf16le')), Buffer.from('48.8577', 'utf16le')],
    ['a motion photo', bytesOf(jpeg, 'MotionPhoto_Data', android)],
    ['a clip after a PNG', bytesOf(png, android)],
  ]) {
    const { stored } = await upload(bytes)
    t.strictSame(
      [bytes.includes(secret), stored.includes(secret), stored.indexOf('Kept'), stored.length],
      [true, false, bytes.indexOf('Kept'), bytes.length],
      name,
    )
  }
})

t.test('a PNG text chunk that is named for a position is blanked, also in a cover', async (t) => {
  for (const [type, keyword, value] of [
    ['tEXt', 'exif:GPSLatitude\0', '48/1, 51/1, 693/25'],
    ['zTXt', 'exif:GPSLongitude\0\0', deflateSync('2/1, 17/1, 42/1')],
    ['iTXt', 'GPSPosition\0\0\0\0\0', '48.8577 2.295'],
  ]) {
    const image = withPngChunk(withPngChunk(png, 'tEXt', bytesOf('Title\0Kept')), type, bytesOf(keyword, value))
    const { stored } = await upload(image)
    t.strictSame([stored.includes(value), stored.includes('Kept')], [false, true], type)
    t.strictSame(await sharp(stored).raw().toBuffer(), await sharp(png).raw().toBuffer())
    t.ok((await upload(userData(box('covr', data(image))))).stored.includes(stored))
  }
})

t.test('a position is erased from each picture inside a file', async (t) => {
  const { stored: erased } = await upload(located)
  t.notOk(holdsPosition(erased))
  const drawing = (photo, lineEnd) => {
    const text = photo.toString('base64').replace(/.{76}/g, `$&${lineEnd}`)
    return bytesOf(`<svg xmlns="http://www.w3.org/2000/svg"><image href="data:image/jpeg;base64,${text}"/></svg>`)
  }
  for (const [name, wrap] of [
    ['a cover', (photo) => userData(box('covr', data(photo)))],
    ['the last of 300 pictures', (photo) => bytesOf(jpeg, ...Array(300).fill(photo))],
    ['an SVG', (photo) => drawing(photo, '')],
    ['a large SVG', (photo) => drawing(bytesOf(photo, Buffer.alloc(2 ** 23)), '')],
    ["Inkscape's SVG", (photo) => drawing(photo, '&#10;')],
  ]) {
    t.ok((await upload(wrap(located))).stored.equals(wrap(erased)), name)
  }
})

t.test('what only looks like a position stays', async (t) => {
  for (const bytes of [
    userData(box('©cmt', data(`The score was ${POINT}`))),
    bytesOf(mp4(), box('mdat', '\xff\xff\xff\xffudta', box('©xyz', 'frames'))),
    bytesOf('<svg xmlns="http://www.w3.org/2000/svg"><path id="location" d="M-12.34-123.45"/></svg>'),
  ]) {
    t.strictSame((await upload(bytes)).stored, bytes)
  }
})

t.test('a file whose metadata unpacks to no end is refused', async (t) => {
  const packed = bytesOf('Comment\0\0', deflateSync(Buffer.alloc(2 ** 23)))
  const image = Array.from({ length: 20 }).reduce((outer) => withPngChunk(outer, 'zTXt', packed), png)
  await t.rejects(upload(image), { kind: 'invalid', message: /too much metadata/ })
})

t.test("a container's tracks tell whether it is sound or video", async (t) => {
  for (const [bytes, type, mediaType, declared] of [
    [mp4({ handlers: ['soun'] }), 'Audio', 'audio/mp4', 'video/mp4'],
    [mp4({ handlers: ['text', 'soun'], brand: 'qt  ' }), 'Audio', 'audio/mp4'],
    [mp4({ handlers: ['soun'], brand: '3gp4' }), 'Audio', 'audio/3gpp'],
    [mp4({ handlers: ['soun', 'vide'] }), 'Video', 'video/mp4', 'audio/mp4'],
    [mp4({ brand: 'M4A ' }), 'Video', 'video/mp4'],
    [mp4({ brand: 'qt  ' }), 'Video', 'video/quicktime'],
    [webm({ types: [2] }), 'Audio', 'audio/webm'],
    [webm({ types: [2], docType: 'matroska' }), 'Audio', 'audio/matroska'],
    [webm({ types: [2, 1] }), 'Video', 'video/webm', 'audio/webm'],
  ]) {
    const found = await upload(bytes, declared)
    t.strictSame([found.type, found.mediaType], [type, mediaType])
  }
})
