import { crc32 } from 'node:zlib'
import sharp from 'sharp'

/** The seconds of the latitude in `GPS`, as the rational that Exif keeps, in either byte order. */
const SECONDS = ['40e2010010270000', '0001e24000002710'].map((hex) => Buffer.from(hex, 'hex'))
export const GPS = { IFD0: { Make: 'Pinhole' }, IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '48/1 51/1 123456/10000' } }
export const holdsPosition = (bytes) => SECONDS.some((seconds) => bytes.includes(seconds))

/** A picture of one colour, to be finished with sharp's own calls. */
export const picture = (background = 'red', width = 80, height = 60) =>
  sharp({ create: { width, height, channels: 3, background } })

export const svg = (prologue = '') =>
  Buffer.from(
    `${prologue}<svg xmlns="http://www.w3.org/2000/svg" width="80" height="60"><rect width="80" height="60" fill="red"/><script>alert(1)</script></svg>`,
  )

/** One empty page. */
export function pdf() {
  const objects = [
    '/Type/Catalog/Pages 2 0 R',
    '/Type/Pages/Kids[3 0 R]/Count 1',
    '/Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]',
  ]
  let text = '%PDF-1.4\n'
  let table = 'xref\n0 4\n0000000000 65535 f \n'
  for (const [index, object] of objects.entries()) {
    table += `${String(text.length).padStart(10, '0')} 00000 n \n`
    text += `${index + 1} 0 obj\n<<${object}>>\nendobj\n`
  }
  return Buffer.from(`${text}${table}trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n${text.length}\n%%EOF\n`)
}

/** A sawtooth tone of eight bits and 8 kHz, in a file of exactly `size` bytes. */
export function wav(size = 1000, tone = 'turnout') {
  const bytes = Buffer.alloc(size, tone)
  bytes.write('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data', 'latin1')
  bytes.writeUInt32LE(size - 8, 4)
  bytes.writeUInt32LE(size - 44, 40)
  return bytes
}

/** One red pixel. */
export const bmp = () =>
  Buffer.from(`424d3a0000000000000036000000280000000100000001000000010018${'00'.repeat(25)}0000ff00`, 'hex')

/** Puts a chunk into a PNG, right after its header. */
export function withPngChunk(png, type, data) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)])
  chunk.writeUInt32BE(data.length)
  chunk.writeUInt32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4)
  return Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)])
}

/**
 * Like an iPhone's portrait: 128 × 64 with a quarter turn, in Display P3, with `GPS`. Upright, it is red above blue.
 * Encoded once with libheif and x265, as sharp has no HEVC encoder.
 */
export const heic = () =>
  Buffer.from(
    `AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAA3ptZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAAA5waXRtAA
    AAAAABAAAANGlsb2MAAAAAREAAAgABAAAAAAOeAAEAAAAAAAAAMQACAAAAAAPPAAEAAAAAAAAA+gAAADhpaW5mAAAAAAACAAAAFWluZmUCAAAA
    AAEAAGh2YzEAAAAAFWluZmUCAAABAAIAAEV4aWYAAAACuWlwcnAAAAKZaXBjbwAAAHhodmNDAQNwAAAAAAAAAAAAHvAA/P34+AAADwMgAAEAGE
    ABDAH//wNwAAADAJAAAAMAAAMAHroCQCEAAQArQgEBA3AAAAMAkAAAAwAAAwAeoBAgQWW6kkprm4EBAwIAAAMAAgAAAwACECIAAQAHRAHBcrAi
    QAAAAAlpcm90AwAAABRpc3BlAAAAAAAAAIAAAABAAAAB7GNvbHJwcm9mAAAB4GxjbXMEIAAAbW50clJHQiBYWVogB+IAAwAUAAkADgAdYWNzcE
    1TRlQAAAAAc2F3c2N0cmwAAAAAAAAAAAAAAAAAAPbWAAEAAAAA0y1oYW5kguKocouKP/clPrmS7iTWrgAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA
    AAAAAAAAAAAKZGVzYwAAAPwAAAAkY3BydAAAASAAAAAid3RwdAAAAUQAAAAUY2hhZAAAAVgAAAAsclhZWgAAAYQAAAAUZ1hZWgAAAZgAAAAUYl
    hZWgAAAawAAAAUclRSQwAAAcAAAAAgZ1RSQwAAAcAAAAAgYlRSQwAAAcAAAAAgbWx1YwAAAAAAAAABAAAADGVuVVMAAAAIAAAAHABzAFAAMwBD
    bWx1YwAAAAAAAAABAAAADGVuVVMAAAAGAAAAHABDAEMAMAAAWFlaIAAAAAAAAPbWAAEAAAAA0y1zZjMyAAAAAAABDEIAAAXe///zJQAAB5MAAP
    2Q///7of///k4AAAOaAADAFFhZWiAAAAAAAACD3wAAPb8AAAAAWFlaIAAAAAAAAEq/AACxNwAACrVYWVogAAAAAAAAKDgAABEKAADIeHBhcmEA
    AAAAAAMAAAACZmkAAPKnAAANWQAAE9AAAApbAAAAEHBpeGkAAAAAAwgICAAAABhpcG1hAAAAAAAAAAEAAQWBAgOEhQAAABppcmVmAAAAAAAAAA
    5jZHNjAAIAAQABAAABM21kYXQAAAAtKAGvE4DmqHDT//4mlH/9OueH6eXS0nm9lAH//WmpI/wqHf/rQTlKx//0pMC/AAAAAElJKgAIAAAABwAS
    AQMAAQAAAAEAAAAaAQUAAQAAAGIAAAAbAQUAAQAAAGoAAAAoAQMAAQAAAAIAAAATAgMAAQAAAAEAAABphwQAAQAAAHIAAAAliAQAAQAAAMAAAA
    AAAAAAOGMAAOgDAAA4YwAA6AMAAAYAAJAHAAQAAAAwMjEwAZEHAAQAAAABAgMAAKAHAAQAAAAwMTAwAaADAAEAAAD//wAAAqAEAAEAAAAIAAAA
    A6AEAAEAAAAIAAAAAAAAAAIAAQACAAIAAABOAAAAAgAFAAMAAADeAAAAAAAAADAAAAABAAAAMwAAAAEAAABA4gEAECcAAA==`,
    'base64',
  )

/** As a phone saves one: a grid of tiles, each an item of the file. Every tile is the picture of `heic`, unturned. */
export function tiledHeic(columns, rows) {
  const sample = heic()
  const sized = (length) => (value) => Buffer.from(value.toString(16).padStart(2 * length, '0'), 'hex')
  const [u8, u16, u32] = [1, 2, 4].map(sized)
  const box = (type, ...parts) => {
    const content = Buffer.concat(parts.flat(2).map((part) => Buffer.from(part)))
    return Buffer.concat([u32(content.length + 8), Buffer.from(type), content])
  }
  const copied = (type, at = sample.indexOf(type) - 4) => sample.subarray(at, at + sample.readUInt32BE(at))
  const tile = sample.subarray(926, 975)
  const grid = Buffer.concat([u16(0), u8(rows - 1), u8(columns - 1), u16(128 * columns), u16(64 * rows)])
  const tiles = Array.from({ length: columns * rows }, (_, index) => u16(index + 2))
  const count = tiles.length + 1
  const place = (id, at, { length }) => [id, u16(0), u16(1), u32(at), u32(length)]
  const item = (id, type, hidden) => box('infe', u32(0x2000000 + hidden), id, u16(0), `${type}\0`)
  const properties = box('ipco', copied('hvcC'), copied('ispe'), box('ispe', [0, 128 * columns, 64 * rows].map(u32)))
  const head = (at) => [
    copied('ftyp'),
    box('meta', u32(0), copied('hdlr'), copied('pitm'), [
      box('iloc', u32(0), u16(0x4400), u16(count), [
        place(u16(1), at, grid),
        ...tiles.map((id) => place(id, at + 8, tile)),
      ]),
      box('iinf', u32(0), u16(count), [item(u16(1), 'grid', 0), ...tiles.map((id) => item(id, 'hvc1', 1))]),
      box('iref', u32(0), box('dimg', u16(1), u16(tiles.length), tiles)),
      box(
        'iprp',
        properties,
        box(
          'ipma',
          u32(0),
          u32(count),
          u32(0x10103),
          tiles.map((id) => [id, u8(2), u16(0x8102)]),
        ),
      ),
    ]),
  ]
  return Buffer.concat([...head(Buffer.concat(head(0)).length + 8), box('mdat', grid, tile)])
}

const joined = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')))

/** A box of an MP4 file. */
export function box(type, ...parts) {
  const bytes = joined(['\0\0\0\0', type, ...parts])
  bytes.writeUInt32BE(bytes.length)
  return bytes
}

/** The frame of an MP4 file: a track for each handler (`vide`, `soun`), and `more` in its `moov` box. */
export function mp4({ brand = 'isom', handlers = ['vide'], more = [] } = {}) {
  const tracks = handlers.map((handler) => box('trak', box('mdia', box('hdlr', Buffer.alloc(8), handler))))
  return joined([box('ftyp', brand, '\0\0\0\0', brand), box('mdat', 'frames'), box('moov', ...tracks, ...more)])
}

/** An element of a Matroska file, of up to 16 KiB. */
export function element(id, ...parts) {
  const content = joined(parts)
  return joined([Buffer.from(id + (0x4000 + content.length).toString(16), 'hex'), content])
}

/** The frame of a WebM file as a browser records it, with no length: a track for each type (1 is video, 2 sound). */
export function webm({ docType = 'webm', types = [1], more = [] } = {}) {
  const tracks = element('1654ae6b', ...types.map((type) => element('ae', element('83', [type]))))
  const header = element('1a45dfa3', '\x42\x82', [0x80 + docType.length], docType)
  return joined([header, Buffer.from('1853806701ffffffffffffff', 'hex'), tracks, ...more])
}
