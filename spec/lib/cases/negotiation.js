import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { file } from 'turnout'
import { temporaryFolder } from '../../support/folder.js'
import { BODY, get, LARGE, post, provides, put, remove } from './document.js'

const folder = temporaryFolder()
for (const [name, text] of Object.entries({ small: BODY, large: LARGE, empty: '' }))
  writeFileSync(join(folder, name), text)

const PROFILED = 'application/ld+json; profile="https://www.w3.org/ns/activitystreams"'
const JSON_TYPE = { 'content-type': 'application/json' }
const large = provides('text/plain', () => LARGE)
const onDisk = (name) => provides('text/plain', () => file(join(folder, name)))
const coded = (codings, headers) => get({ 'accept-encoding': codings, ...headers })
const bilingual = {
  languagesProvided: ['en', 'fr'],
  contentTypesProvided() {
    return { 'text/plain': () => this.language }
  },
}
const seekable = (length) =>
  provides('image/png', () => ({
    length,
    read: async (start, end) => Readable.from([Buffer.from(BODY).subarray(start, end)]),
  }))

// biome-ignore format: a table
export default [
  ['q=0 rules a type out', {}, get({ accept: 'text/html;q=0, */*' }), 200, { ...JSON_TYPE, text: '{"text":"Hello world!"}', etag: /^"a~.+"$/ }],
  ['two Accept lines are one list', {}, get({ accept: ['image/png', 'application/json'] }), 200, JSON_TYPE],
  ['a charset in Accept is ignored', {}, get({ accept: 'application/json; charset=utf-8' }), 200, JSON_TYPE],
  ['a lone * is any type', {}, get({ accept: '*' }), 200, { text: BODY }],
  ['also with a weight, as Java sends it', {}, get({ accept: 'image/gif, *; q=.2' }), 200, { text: BODY }],
  ['a parameter does not rule out the bare type', {}, get({ accept: 'application/json; version=1' }), 200, JSON_TYPE],
  ['and keeps its weight', {}, get({ accept: 'text/html;a="1,;2";q=0.1, application/json;v=1' }), 200, JSON_TYPE],
  ['an exact match comes first', {}, get({ accept: 'application/json;v=1, text/html;q=0.1' }), 200, { text: BODY }],
  ['a bare type that q=0 names stays ruled out', {}, get({ accept: 'application/json;v=1, application/json;q=0' }), 406],
  ['another version is no bare type', provides('application/json; version=2', () => 1), get({ accept: 'application/json; version=1' }), 406],
  ['a foreign Accept is told what there is', {}, get({ accept: 'image/png' }), 406, { json: { provided: ['text/html', 'application/json'] } }],
  ['a type whose provider is undefined is not provided', { contentTypesProvided: { 'text/html': undefined, 'text/plain': () => '' } }, get({ accept: 'text/html' }), 406],
  ['DELETE with a foreign Accept', {}, remove({ accept: 'image/png' }), 204, { written: ['deleted'] }],
  ['PUT with a foreign Accept', {}, put({ accept: 'image/png' }), 204, { written: ['new'] }],
  ['POST to a resource that provides nothing', { contentTypesProvided: {} }, post(), 204, { written: ['new'] }],
  ['chooseMediaType overrules Accept', { chooseMediaType: 'application/json' }, get({ accept: 'image/png' }), 200, JSON_TYPE],
  ['chooseMediaType may find no match', { chooseMediaType: undefined }, get(), 406],
  ['chooseMediaType may pass on what the client typed', { chooseMediaType: 'constructor' }, get(), 406],
  ['a profile stays in Content-Type', provides(PROFILED, () => ({})), get({ accept: PROFILED }), 200, { 'content-type': PROFILED }],
  ['a string of another type than text gains no charset', provides('application/xml', () => '<a/>'), get(), 200, { 'content-type': 'application/xml' }],
  ['bytes gain no charset', provides('text/plain', () => Buffer.from('x')), get(), 200, { 'content-type': 'text/plain' }],
  ['a string for a JSON type is sent as it is', provides('application/json', () => '[1]'), get(), 200, { text: '[1]' }],
  ['a language', bilingual, get({ 'accept-language': 'de, fr-CH;q=0.8' }), 200, { text: 'fr', 'content-language': 'fr', vary: /Accept-Language/, etag: /^"a~.+"$/ }],
  ['an unmatched language gets the first', bilingual, get({ 'accept-language': 'de' }), 200, { text: 'en', etag: '"a"' }],
  ['variances join Vary', { variances: ['Cookie'], encodingsProvided: [] }, get(), 200, { vary: 'Accept, Cookie' }],
  ['several choices', { multipleChoices: true }, get(), 300, { text: BODY, etag: null }],

  ['br is preferred', large, coded('gzip, deflate, br'), 200, { 'content-encoding': 'br', text: LARGE, etag: '"a~br"', vary: 'Accept-Encoding' }],
  ['but not to a higher q', large, coded('gzip, br;q=0.5'), 200, { 'content-encoding': 'gzip', text: LARGE }],
  ['x-gzip is gzip', large, coded('x-gzip'), 200, { 'content-encoding': 'gzip', text: LARGE }],
  ['no Accept-Encoding, no coding', large, get(), 200, { 'content-encoding': null, vary: 'Accept-Encoding' }],
  ['1 KiB is not compressed', provides('text/plain', () => 'x'.repeat(1024)), coded('gzip'), 200, { 'content-encoding': null, etag: '"a"' }],
  ['nor is an image', provides('image/png', () => Buffer.from(LARGE)), coded('gzip'), 200, { 'content-encoding': null, vary: null }],
  ['nor a range', large, coded('gzip', { range: 'bytes=0-1099' }), 206, { 'content-encoding': null, 'content-length': '1100' }],
  ['an empty list turns compression off', { ...large, encodingsProvided: [] }, coded('gzip'), 200, { 'content-encoding': null }],
  ['a compressed copy is validated by its own tag', large, coded('gzip', { 'if-none-match': '"a~gzip"' }), 304, { etag: '"a~gzip"' }],
  ['and one too small to compress by the plain tag', {}, coded('gzip', { 'if-none-match': '"a"' }), 304, { etag: '"a"' }],

  ['an async iterable', provides('text/plain', async function* () { yield 'a'; yield Buffer.from('b') }), get({ range: 'bytes=0-0' }), 200, { text: 'ab', 'content-length': null }],
  ['a Node stream, compressed', provides('text/plain', () => Readable.from(['a', 'b'])), coded('gzip'), 200, { text: 'ab', 'content-encoding': 'gzip' }],
  ['a web stream', provides('application/json', () => new Blob(['[]']).stream()), get(), 200, { text: '[]' }],
  ['a Blob', provides('application/json', () => new Blob(['[12]'])), get({ range: 'bytes=1-2' }), 206, { text: '12' }],
  ['a file', onDisk('small'), get(), 200, { text: BODY, 'content-length': '12', 'accept-ranges': 'bytes' }],
  ['a range of a file', onDisk('small'), get({ range: 'bytes=6-10' }), 206, { text: 'world' }],
  ['a file, compressed', onDisk('large'), coded('br'), 200, { text: LARGE, 'content-encoding': 'br' }],
  ['an empty file', onDisk('empty'), get({ range: 'bytes=0-' }), 200, { text: '', 'content-length': '0' }],
  ['a missing file', onDisk('none'), get(), 404],
  ['a folder', onDisk('.'), get(), 404],
  ['a range of a seekable source', seekable(12), get({ range: 'bytes=-1' }), 206, { text: '!' }],
  ['a seekable source with too few bytes', seekable(13), get(), 'cut', { reported: /did not give the bytes/ }],
]
