// Databases: sqlite, postgres if thorough
import { readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { crc32, deflateSync } from 'node:zlib'
import S3rver from '@20minutes/s3rver'
import { decode } from 'blurhash'
import sharp from 'sharp'
import { wireMedia } from '#bin/wiring/media'
import { resolveConfig } from '#services/config/config'
import { createLogger } from '#services/logging/logger'
import { findUpload, saveUpload } from '#services/store/media/uploads'
import { TestClock } from '../../support/clock.js'
import { temporaryFolder } from '../../support/folder.js'
import { freePort, serve } from '../../support/loopback.js'
import {
  bmp,
  GPS,
  heic,
  holdsPosition,
  pdf,
  picture,
  svg,
  tiledHeic,
  wav,
  withPngChunk,
} from '../../support/media-files.js'
import { testStore } from '../../support/store.js'
import t from '../../support/tap.js'
import { until } from '../../support/until.js'

const HOUR = 3600_000
const [ann, bob] = [{ name: 'ann' }, { name: 'bob' }]

async function library(t, settings = {}, shared = {}) {
  const { folder = temporaryFolder(), clock = new TestClock(), logger = createLogger('none') } = shared
  const config = resolveConfig({ root_iri: 'https://turnout.example/', media_path: ['media', folder], ...settings })
  const store = shared.store ?? (await testStore(t))
  const { library, workers } = wireMedia({ config, store, clock, logger })
  return {
    library,
    keeper: workers[0],
    folder,
    store,
    clock,
    put: (name, bytes, more, owner = ann) => library.add(owner, { name, read: () => [bytes], ...more }),
    async get(name, which = 'original', owner = ann) {
      const file = (await library.find(owner, name))?.[which]
      return file && buffer(await file.read(0, file.length))
    },
    files: () => readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()),
  }
}

t.test('the type comes from the bytes, and the bytes come back unchanged', async (t) => {
  const { put, get } = await library(t)
  const prologue = '\ufeff<?xml version="1.0"?>\r\n<!-- <html> -->\n<!DOCTYPE svg [ <!ENTITY a "<b>"> ]>\n'
  const mp4 = Buffer.from('\0\0\0\x14ftypisom\0\0\0\0isom\0\0\0\x08mdat')
  const avif = await picture().avif({ effort: 0 }).toBuffer()
  const paddedMp3 = Buffer.from(`49443303000000000010${'00'.repeat(99)}fffb9000${'00'.repeat(413)}`, 'hex')
  const poster = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 21000 29700"/>')
  const noPosition = { IFD3: { GPSVersionID: '2 3 0 0' } }
  for (const [bytes, type, mediaType, width, declared = 'image/jpeg'] of [
    [await picture().withExif(noPosition).jpeg().toBuffer(), 'Image', 'image/jpeg', 80],
    [(await picture().jpeg().toBuffer()).subarray(0, -2), 'Image', 'image/jpeg', 80],
    [(await picture().jpeg({ progressive: true }).toBuffer()).subarray(0, -2), 'Image', 'image/jpeg', 80],
    [await picture().png().toBuffer(), 'Image', 'image/png', 80],
    [await picture().toColourspace('b-w').png().toBuffer(), 'Image', 'image/png', 80],
    [await picture().toColourspace('cmyk').jpeg().toBuffer(), 'Image', 'image/jpeg', 80],
    [await picture().gif().toBuffer(), 'Image', 'image/gif', 80],
    [await picture().webp().toBuffer(), 'Image', 'image/webp', 80],
    [avif, 'Image', 'image/avif', 80],
    [Buffer.from(avif).fill('mif1', 8, 12), 'Image', 'image/avif', 80],
    [await picture().tiff().toBuffer(), 'Image', 'image/tiff', 80],
    [svg(), 'Image', 'image/svg+xml', 80],
    [svg(prologue), 'Image', 'image/svg+xml', 80],
    [poster, 'Image', 'image/svg+xml', 21000],
    [bmp(), 'Image', 'image/bmp'],
    [pdf(), 'Document', 'application/pdf'],
    [Buffer.from(`\r\n${pdf()}`), 'Document', 'application/pdf'],
    [wav(), 'Audio', 'audio/wav'],
    [paddedMp3, 'Audio', 'audio/mpeg'],
    [mp4, 'Video', 'video/mp4'],
    [mp4, 'Audio', 'audio/mp4', undefined, 'audio/mp4'],
    [mp4, 'Audio', 'audio/mp4', undefined, 'audio/x-m4a'],
  ]) {
    const attachment = await put('a.jpg', bytes, { type: declared })
    t.strictSame([attachment.type, attachment.mediaType, attachment.width], [type, mediaType, width])
    t.equal('icon' in attachment, width !== undefined)
    t.ok(bytes.equals(await get('a.jpg')), mediaType)
  }
})

t.test('an image gets its shown size, a blurhash of its colour and a small preview', async (t) => {
  const { put, get } = await library(t)
  const sideways = await picture('blue', 2000, 1000).withMetadata({ orientation: 6 }).jpeg().toBuffer()
  const { blurhash, ...attachment } = await put('a b.jpg', sideways, { alt: () => ' The sky\n' })
  const url = 'https://turnout.example/media/ann/a%20b.jpg'
  t.strictSame(attachment, {
    ...{ type: 'Image', mediaType: 'image/jpeg', url, name: 'The sky', width: 1000, height: 2000 },
    icon: { type: 'Image', mediaType: 'image/webp', url: `${url}/preview` },
  })
  const [red, , blue] = decode(blurhash, 3, 3).subarray(16)
  t.ok(red < 30)
  t.ok(blue > 220)
  t.ok(blurhash.length <= 4 + 2 * 25)
  t.has(await sharp(await get('a b.jpg', 'preview')).metadata(), { format: 'webp', width: 320, height: 640 })
})

t.test('a GPS position is erased, and the picture, its orientation and its other metadata stay', async (t) => {
  const { put, get } = await library(t)
  for (const format of ['jpeg', 'png', 'webp', 'avif']) {
    const photo = await picture().withMetadata({ orientation: 6 }).withExifMerge(GPS).toFormat(format).toBuffer()
    t.ok(holdsPosition(photo))
    t.has(await put('a', photo), { width: 60, height: 80 }, format)
    const stored = await get('a')
    t.notOk(holdsPosition(stored) || holdsPosition(await get('a', 'preview')))
    const { exif, autoOrient } = await sharp(stored).metadata()
    t.strictSame([exif.includes('Pinhole'), exif.includes('2588', 'hex'), autoOrient.width], [true, false, 60])
    t.strictSame(await sharp(stored).raw().toBuffer(), await sharp(photo).raw().toBuffer())
  }
})

t.test('a position is also found in XMP, in packed PNG text and in an embedded picture', async (t) => {
  const { put, get } = await library(t)
  const xmp = (inside) => `<x:xmpmeta xmlns:x="adobe:ns:meta/" xmlns:exif="urn:exif"><d ${inside}</d></x:xmpmeta>`
  const forms = ['exif:GPSLatitude="48,51.2N">', '><exif:GPSLongitude>48,51.2E</exif:GPSLongitude>'].map(xmp)
  for (const packet of forms) {
    for (const format of ['jpeg', 'png', 'webp']) {
      const photo = await picture().withXmp(packet).toFormat(format).toBuffer()
      t.match(String((await sharp(photo).metadata()).xmp), '48,51')
      await put('a', photo)
      t.notMatch(String((await sharp(await get('a')).metadata()).xmp), '48,51', format)
    }
  }

  const located = await picture().withExif(GPS).jpeg().toBuffer()
  const { exif } = await sharp(located).metadata()
  const packed = deflateSync(`\nexif\n${exif.length}\n${exif.toString('hex').replace(/.{72}/g, '$&\n')}\n`)
  const text = Buffer.concat([Buffer.from('Raw profile type exif\0\0'), packed])
  await put('a', withPngChunk(await picture().png().toBuffer(), 'zTXt', text))
  const png = await get('a')
  t.notOk(png.includes(packed))
  t.equal(png.readUInt32BE(41 + text.length), crc32(png.subarray(37, 41 + text.length)))

  const padding = Buffer.alloc(2 ** 20 - 400)
  await put('a', Buffer.concat([await picture().jpeg().toBuffer(), padding, located]))
  t.notOk(holdsPosition(await get('a')))
})

t.test('HEIC is stored as an upright JPEG, in its own colours and without its position', async (t) => {
  const { put, get, files } = await library(t)
  const { url, ...attachment } = await put(undefined, heic())
  t.has(attachment, { mediaType: 'image/jpeg', width: 64, height: 128 })
  const [, name] = /\/ann\/([0-9a-f]{32}\.jpg)$/.exec(url)
  const stored = await get(name)
  t.strictSame([holdsPosition(heic()), holdsPosition(stored)], [true, false])
  t.strictSame((await sharp(stored).metadata()).icc, (await sharp(heic()).metadata()).icc)
  const pixels = await sharp(stored).raw().toBuffer()
  t.ok(pixels[0] > 200)
  t.ok(pixels.at(-1) > 200)
  t.ok(pixels.at(-3) < 50)
  t.equal(files().length, 2)
})

// libvips 8.18.3 took no more than 16.
t.test("a HEIC of 48 tiles, as an iPhone's is, is read whole", async (t) => {
  const { put } = await library(t)
  t.has(await put('a', tiledHeic(8, 6)), { mediaType: 'image/jpeg', width: 1024, height: 384 })
})

t.test("a media_path that is no folder is the server's fault, not the sender's", async (t) => {
  const folder = join(temporaryFolder(), 'file')
  writeFileSync(folder, '')
  const { put } = await library(t, {}, { folder })
  await t.rejects(put('a', wav()), { kind: 'unavailable', message: /media_path folder: .* not a folder/ })
})

t.test('a preview stays when the same file is stored again without one', async (t) => {
  const { put, get, store, files } = await library(t)
  await put('a', await picture().png().toBuffer())
  const [preview, { seq: _, ...first }] = [await get('a', 'preview'), await findUpload(store, 'ann', 'a')]
  const again = { ...first, name: 'b', blob: 'other', preview_blob: null, preview_size: null }
  await store.write((transaction) => saveUpload(transaction, again))
  await put('c', wav())
  t.strictSame([await get('a', 'preview'), await get('b', 'preview'), files().length], [preview, preview, 2])
})

t.test('a refused upload gets its own answer, leaves no file, and leaves the old version whole', async (t) => {
  const limits = { upload_bytes: 5000, actor_bytes: 8000, image_pixels: 4800 }
  const { put, get, files } = await library(t, { limits })
  await put('other', wav(5000))
  await put('a', await picture('red', 80, 60).png().toBuffer())
  const old = wav(3000)
  await put('a', old)
  const unread = { read: () => t.fail('read') }
  const jpeg = await sharp(wav(4800), { raw: { width: 80, height: 60, channels: 1 } })
    .jpeg()
    .toBuffer()
  const aborted = function* () {
    yield wav(100)
    throw new Error('the sender left')
  }
  for (const [bytes, more, expected] of [
    [wav(5001), {}, { kind: 'too-large', message: /5000 bytes \(limits.upload_bytes\)/ }],
    [null, { ...unread, length: 5001 }, { message: /limits.upload_bytes/ }],
    [wav(3001), {}, { kind: 'too-large', message: /5000 of 8000 bytes \(limits.actor_bytes\)/ }],
    [null, { ...unread, length: 3001 }, { message: /limits.actor_bytes/ }],
    [await picture('red', 4801, 1).png().toBuffer(), {}, { kind: 'too-large', message: /limits.image_pixels/ }],
    [heic(), {}, { message: /64 × 128.*limits.image_pixels/ }],
    [Buffer.alloc(0), {}, { kind: 'unsupported', message: /empty/ }],
    [Buffer.from('<html><svg></svg></html>'), { type: 'image/svg+xml' }, { kind: 'unsupported' }],
    [Buffer.from('ID3 for sale\n'), {}, { kind: 'unsupported' }],
    [Buffer.from('BMW for sale\n'), {}, { kind: 'unsupported', message: /no format that is known/ }],
    [Buffer.from('\ufeffnotes', 'utf16le'), {}, { kind: 'unsupported' }],
    [Buffer.from('\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0', 'latin1'), {}, { kind: 'unsupported', message: /gzip/ }],
    [jpeg.subarray(0, -200), {}, { kind: 'invalid', message: /damaged or cut short/ }],
    [heic().subarray(0, 100), {}, { kind: 'invalid', message: /damaged or cut short/ }],
    [wav(), { alt: () => 'a\0' }, { kind: 'invalid', message: /alt text/ }],
    [null, { read: aborted }, { message: 'the sender left' }],
  ]) {
    await t.rejects(put('a', bytes, more), expected)
    t.strictSame([files().length, await get('a')], [2, old])
  }
  await t.resolves(put('a', wav(5000), {}, bob), "another actor's quota is its own")
})

t.test('uploads at the same time cannot pass the quota together', async (t) => {
  const { put, files } = await library(t, { limits: { actor_bytes: 2500 } })
  const results = await Promise.allSettled([...'abcdef'].map((name) => put(name, wav(1000, name))))
  t.strictSame([results.filter(({ value }) => value).length, files().length], [2, 2])
})

t.test('any Unicode name works, and none is a path', async (t) => {
  const { put, get, files, library: media } = await library(t)
  for (const name of ['🎉'.repeat(255), 'a?b#c%20 "d".JPG', '..a', 'CON', 'שלום', 'cafe\u0301']) {
    const { url } = await put(name, wav())
    t.equal(decodeURIComponent(new URL(url).pathname), `/media/ann/${name.normalize()}`)
    t.strictSame([await get(name), await get(name.normalize())], [wav(), wav()])
  }
  for (const name of ['', '.', '..', '../a', 'a\\b', 'a\0', 'a\n', '\ud800', 'a'.repeat(256)]) {
    await t.rejects(put(name, wav()), { kind: 'malformed', message: /name/ })
    t.equal(await media.find(ann, name), undefined)
  }
  t.match(files(), { length: 1, 0: { name: /^[0-9a-f]{64}-[0-9a-f]{16}$/ } })
})

t.test('equal files are kept once, until their last name goes', async (t) => {
  const { put, get, files, library: media } = await library(t)
  const png = await picture().png().toBuffer()
  await put('a', png)
  for (const { parentPath, name } of files()) rmSync(join(parentPath, name))
  await t.rejects(get('a'), { kind: 'unavailable', message: /not in the media_path folder/ })
  await put('b', png, {}, bob)
  t.strictSame([files().length, await get('a')], [2, png], 'and a lost file is mended')
  await media.remove(ann, 'a')
  t.strictSame([files().length, await get('a'), await get('b', 'original', bob)], [2, undefined, png])
  await media.remove(bob, 'b')
  t.strictSame(files(), [])
})

t.test('servers that store and remove the same bytes at once lose none', async (t) => {
  const one = await library(t)
  const servers = [one, await library(t, {}, one)]
  await Promise.all(
    [...'abcd'].map(async (name, index) => {
      const { put, library } = servers[index % 2]
      for (let round = 0; round < 8; round++) await put(name, wav()).then(() => library.remove(ann, name))
      await put(name, wav())
    }),
  )
  for (const name of 'abcd') t.strictSame(await one.get(name), wav())
  t.equal(one.files().length, 1)
})

t.test('what a process left when it stopped half way is swept, but not while it may still be at work', async (t) => {
  const stalled = await library(t)
  const { files, clock, store, folder } = stalled
  await stalled.put('kept', wav(500))
  let writes = 0
  let resume
  const halting = {
    sql: store.sql,
    write: (work) =>
      ++writes === 2 ? new Promise((wake) => (resume = wake)).then(() => store.write(work)) : store.write(work),
  }
  const upload = (await library(t, {}, { ...stalled, store: halting })).put('late', wav())
  await until(() => resume)
  const spooled = join(folder, '.incoming', 'half')
  writeFileSync(spooled, 'half')
  utimesSync(spooled, new Date(clock.now()), new Date(clock.now()))

  stalled.keeper.start()
  clock.advance(5 * HOUR)
  await stalled.keeper.deleteMarked()
  t.equal(files().length, 3)
  clock.advance(2 * HOUR)
  await stalled.keeper.deleteMarked()
  t.strictSame([files().length, await stalled.get('kept')], [1, wav(500)])

  resume()
  await t.rejects(upload, { kind: 'unavailable' }, 'an upload whose bytes were swept is not acknowledged')
  t.equal(await stalled.get('late'), undefined)
})

t.test('with s3, the bytes live in the bucket', async (t) => {
  const options = { address: '127.0.0.1', port: 0, silent: true, directory: temporaryFolder() }
  const bucket = new S3rver({ ...options, configureBuckets: [{ name: 'turnout' }] })
  const endpoint = `http://127.0.0.1:${(await bucket.run()).port}`
  const s3 = { endpoint, bucket: 'turnout', access_key_id: 'S3RVER', secret_access_key: 'S3RVER' }
  const objects = async () => (await (await fetch(`${endpoint}/turnout`)).text()).split('<Key>').length - 1
  const { put, get, files, library: media } = await library(t, { s3 })
  t.teardown(() => bucket.close())

  const sound = wav(3 * 2 ** 20)
  await put('a', await picture().png().toBuffer())
  t.strictSame([await objects(), files()], [2, []])
  await put('a', sound)
  t.ok(sound.equals(await get('a')))
  t.strictSame(await buffer(await (await media.find(ann, 'a')).original.read(100, 110)), sound.subarray(100, 110))
  t.equal(await objects(), 1)
  const { original } = await media.find(ann, 'a')
  await media.remove(ann, 'a')
  t.equal(await objects(), 0)
  await t.rejects(original.read(0, 1), { kind: 'unavailable', message: /not in the bucket/ })

  for (const [change, message] of [
    [{ access_key_id: 'other' }, /403 \(InvalidAccessKeyId\)/],
    [{ secret_access_key: 'other' }, /403 \(SignatureDoesNotMatch\): check s3.secret_access_key/],
    [{ bucket: 'other' }, /404 \(NoSuchBucket\)/],
    [{ endpoint: `http://127.0.0.1:${await freePort()}` }, /Cannot reach s3.endpoint.*ECONNREFUSED/],
    [{ endpoint: await serve(t, (_, response) => response.writeHead(400).end('Use HTTPS')) }, /400.*http or https$/],
  ]) {
    const warnings = []
    const logger = { debug() {}, warn: (facts) => warnings.push(facts) }
    const broken = await library(t, { s3: { ...s3, ...change } }, { logger })
    await t.rejects(broken.put('a', wav()), { kind: 'unavailable', message })
    t.strictSame([await broken.get('a'), broken.files(), warnings], [undefined, [], []], 'the cause is told once')
  }
})

t.test('a bucket may fail now and then, and may answer for a whole object with 200', async (t) => {
  const faults = []
  let object
  const endpoint = await serve(t, async (request, response) => {
    const sent = await buffer(request)
    if (faults.length > 0) return response.writeHead(faults.shift()).end('<Error><Code>SlowDown</Code></Error>')
    if (request.method === 'PUT') object = sent
    response.end(request.method === 'GET' ? object : '')
  })
  const s3 = { endpoint, bucket: 'b', access_key_id: 'a', secret_access_key: 's' }
  const { put, get, library: media } = await library(t, { s3 })
  faults.push(500, 503)
  await put('a', wav())
  faults.push(503)
  t.strictSame(await get('a'), wav())
  await t.rejects((await media.find(ann, 'a')).original.read(1, 2), { message: /200/ }, 'but not for a part')
  faults.push(503, 503, 503)
  await t.rejects(get('a'), { kind: 'unavailable', message: /503 \(SlowDown\)/ })
})

t.test('a bucket that cuts an upload off is asked why', async (t) => {
  let code
  const endpoint = await serve(t, ({ method, socket }, response) =>
    method === 'PUT' ? socket.destroy() : response.writeHead(404).end(`<Error><Code>${code}</Code></Error>`),
  )
  const { put } = await library(t, { s3: { endpoint, bucket: 'b', access_key_id: 'a', secret_access_key: 's' } })
  code = 'NoSuchBucket'
  await t.rejects(put('a', wav()), { kind: 'unavailable', message: /404 \(NoSuchBucket\): create it/ })
  code = 'NoSuchKey'
  await t.rejects(put('a', wav()), { kind: 'unavailable', message: /cut the connection/ })
})
