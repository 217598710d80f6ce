import { createHash } from 'node:crypto'
import { text } from 'node:stream/consumers'
import { setTimeout as after, setImmediate as nextTurn } from 'node:timers/promises'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { ok } from 'turnout'
import { z } from 'zod'
import { accepts, get, LARGE, post, put, write } from './document.js'

const typed = (type, body) => post({ 'content-type': type }, body)
const digest = (body) => ({ 'content-digest': `sha-256=:${createHash('sha256').update(body).digest('base64')}:` })
const chunks = (...parts) =>
  async function* () {
    for (const part of parts) yield Buffer.from(part)
  }

/** Each acceptor answers with its own range. */
const ranges = (...ranges) => ({
  contentTypesAccepted: Object.fromEntries(ranges.map((range) => [range, () => ok(range, 'text/plain')])),
})
const RANGES = [
  '*/*',
  'application/*',
  'application/*+json',
  'application/ld+json',
  'application/ld+json; profile=a',
  'image/*',
]
const narrowest = [
  ['image/PNG; x=1', 'image/*'],
  ['application/activity+json', 'application/*+json'],
  ['application/json', 'application/*'],
  ['application/ld+json; profile=b', 'application/ld+json'],
  ['application/ld+json; charset=utf-8; profile="a"', 'application/ld+json; profile=a'],
  ['imagery/png', '*/*'],
].flatMap(([type, range]) => [
  [`${type} falls in ${range}`, ranges(...RANGES), typed(type), 200, { text: range }],
  ['whatever the order', ranges(...RANGES.toReversed()), typed(type), 200, { text: range }],
])

const json = (schema) => accepts(async (body) => ok(await body.json(schema)))
const streamed = accepts(async (body) => ok(await text(body.stream()), 'text/plain'))
const small = { maxBodyBytes: 4 }
const query = (schema) => ({
  contentTypesProvided() {
    return { 'application/json': () => this.request.parseQuery(schema) }
  },
})
const search = query(z.object({ page: z.coerce.number().default(1), tag: z.array(z.string()).optional() }))

// biome-ignore format: a table
export default [
  ...narrowest,
  ['an unaccepted type is told the list', ranges('image/*', 'text/csv'), typed('text/html'), 415, { accept: 'image/*, text/csv', 'accept-post': 'image/*, text/csv', json: { accepted: ['image/*', 'text/csv'] } }],
  ['PATCH is told by Accept-Patch', ranges('text/csv'), write('PATCH'), 415, { 'accept-patch': 'text/csv' }],
  ['a declared parameter must be there', ranges('text/plain; charset=utf-8'), post(), 415],
  ['no Content-Type is octet-stream', ranges('application/octet-stream'), { method: 'PUT', body: 'x' }, 200],
  ['a wildcard as the type is refused', ranges('image/*', '*/*'), typed('image/*'), 415],
  ['so is what is no type', ranges('*/*'), typed('png'), 415],
  ['PUT with Content-Range', {}, put({ 'content-range': 'bytes 0-2/12' }), 400],
  ['an unknown Content-Encoding', {}, put({ 'content-encoding': 'lzma' }), 415, { 'accept-encoding': /gzip/ }],
  ['gzip is undone', {}, put({ 'content-encoding': 'gzip' }, gzipSync('packed')), 204, { written: ['packed'] }],
  ['empty elements of Content-Encoding are ignored', {}, put({ 'content-encoding': ', GZip ,' }, gzipSync('packed')), 204, { written: ['packed'] }],
  ['a stack of codings', {}, put({ 'content-encoding': 'gzip, gzip' }, gzipSync(gzipSync('x'))), 415],
  ['only a coding is refused with Accept-Encoding', {}, typed('image/png'), 415, { 'accept-encoding': null }],
  ['Content-Range means nothing to POST', {}, post({ 'content-range': 'bytes 0-2/12' }), 204, { written: ['new'] }],
  ['broken gzip', {}, put({ 'content-encoding': 'gzip' }, gzipSync('packed').subarray(0, 15)), 400, { json: { detail: /not valid gzip/ } }],
  ['the limit counts decompressed bytes', { maxBodyBytes: 100 }, put({ 'content-encoding': 'br' }, brotliCompressSync(LARGE)), 413],

  ['a body at the limit', small, put({}, 'four'), 204, { written: ['four'] }],
  ['a body over the limit', small, put({}, 'fives'), 413, { json: { detail: /4 bytes/, limit: 4 } }],
  ['a chunked body that passes the limit', small, put({}, chunks('abc', 'def')), 413],
  ['the limit binds a stream', { ...small, ...streamed }, put({}, chunks('abc', 'def')), 413],
  ['and holds if the acceptor wraps the error', { ...small, ...accepts((body) => body.bytes().catch((cause) => Promise.reject(new Error('failed', { cause })))) }, put({}, chunks('abcdef')), 413],
  ['the limit binds a read in isAuthorized', { ...small, async isAuthorized() { return Boolean(await this.request.body.bytes()) } }, put({}, chunks('abcdef')), 413],
  ['what isAuthorized read can be read again', { ...streamed, async isAuthorized() { return (await this.request.body.text()) === 'new' } }, put(), 200, { text: 'new' }],
  ['a body that stalls', {}, put({}, async function* () { yield Buffer.from('a'); await new Promise(() => {}) }), 408, { stallTimeout: 30 }],
  ['a body that drips', {}, put({}, async function* () { for (let n = 0; n < 40; n++) yield await after(10, Buffer.from('a')) }), 408, { stallTimeout: 100 }],
  ['a Content-Digest that matches', {}, put(digest('new')), 204, { written: ['new'] }],
  ['a Content-Digest that does not', {}, put(digest('old')), 400, { json: { detail: /Content-Digest/ } }],
  ['also for a stream', streamed, put(digest('old')), 400],
  ['a Content-Digest is of the coded bytes', {}, put({ ...digest(gzipSync('x')), 'content-encoding': 'gzip' }, gzipSync('x')), 204, { written: ['x'] }],
  ['and is checked though the coded data ends early', {}, put({ ...digest('x'), 'content-encoding': 'br' }, async function* () { yield brotliCompressSync('x'); for (let n = 0; n < 50; n++) yield await nextTurn(Buffer.alloc(1)) }), 400, { json: { detail: /Content-Digest/ } }],
  ['a malformed Content-Digest', {}, put({ 'content-digest': 'SHA-256=abc' }), 400],

  ['a charset', {}, typed('text/plain; charset=windows-1252', Buffer.from([0x80, 0xe9])), 204, { written: ['€é'] }],
  ['a BOM beats the charset', {}, typed('text/plain; charset=latin1', Buffer.from('\uFEFFé', 'utf16le')), 204, { written: ['é'] }],
  ['an unknown charset', {}, typed('text/plain; charset=klingon'), 415, { json: { detail: /klingon/ } }],
  ['bytes that are not UTF-8 are refused, not replaced', {}, post({}, Buffer.from([0x63, 0xe9])), 400, { json: { detail: /charset/ } }],
  ['JSON after a BOM', json(), post({}, '\uFEFF{"a":1}'), 200, { text: '{"a":1}' }],
  ['broken JSON', json(), post({}, '{"a":'), 400, { json: { detail: /not JSON/ } }],
  ['JSON that fails its schema', json(z.object({ a: z.array(z.number()) })), post({}, '{"a":[1,"x"]}'), 422, { json: { detail: /a\.1: /, errors: [{ path: ['a', 1], message: /number/ }] } }],
  ['JSON as its schema makes it', json(z.object({ a: z.number().default(2) })), post({}, '{}'), 200, { text: '{"a":2}' }],
  ['a form', accepts(async (body) => ok((await body.form()).getAll('a'))), post({}, 'a=%C3%A9+1&a=2'), 200, { text: '["é 1","2"]' }],
  ['a query, with a list', search, { path: '/?page=2&tag=a&tag=b' }, 200, { text: '{"page":2,"tag":["a","b"]}' }],
  ['a query, with a list of one', search, { path: '/?tag=a' }, 200, { text: '{"page":1,"tag":["a"]}' }],
  ['a query that fails its schema', search, { path: '/?page=x&tag=a' }, 400, { json: { detail: /^[^;]*page: [^;]*$/ } }],
  ['a field named like a property of every object', { isAuthorized() { return this.request.header('constructor') === undefined } }, get(), 200],
]
