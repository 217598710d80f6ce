import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { resolveConfig } from '#services/config/config'
import { writeDefaultConfig } from '#services/config/default-file'
import { loadConfig } from '#services/config/load'
import { temporaryFolder } from '../../support/folder.js'

const home = process.cwd()
t.beforeEach(() => process.chdir(temporaryFolder()))
t.afterEach(() => process.chdir(home))

function load(content, env = {}) {
  if (content !== undefined) writeFileSync('conf.json', content)
  return loadConfig({ env })
}

/** The way OCaml's ocf writes it: each key first with its description, then with its value. */
const TAPS_FILE = `/* TAPS { ( [ " */
{
  https: {
    "cert_file": "server certificate", "cert_file": "./server-certificates/server.pem",
    key_file: "./clé/*.key", // a comment with ) and }
    ca_file: null,
    port: "10443"
  },
  root_iri: "https://example.org:10443/taps",
  storage_root: "root directory to store data",
  storage_root: "root",
  jsonld_cache_dir: "jsonld-cache", cache_dir: null, process_dir: "process", dir_graph_file: ".graph.ttl",
  cache_delay: 120,
  log_level: "warning",
  media_path: ("media", "files"),
  allow_multiple_announcements: true
}
`

const utf16 = (text) => Buffer.from(text, 'utf16le')
for (const [saved, bytes] of Object.entries({
  'as it is': TAPS_FILE,
  'with a BOM': `\ufeff${TAPS_FILE}`,
  'with CRLF': TAPS_FILE.replaceAll('\n', '\r\n'),
  'with CR': TAPS_FILE.replaceAll('\n', '\r'),
  'as UTF-16LE': utf16(`\ufeff${TAPS_FILE}`),
  'as UTF-16BE': utf16(`\ufeff${TAPS_FILE}`).swap16(),
  'as Latin-1': Buffer.from(TAPS_FILE, 'latin1'),
})) {
  t.test(`a TAPS file loads ${saved}`, async (t) => {
    const { config, warnings, file } = await load(bytes)
    t.strictSame([warnings, file], [[], 'conf.json'])
    t.hasStrict(config, {
      https: { cert_file: './server-certificates/server.pem', key_file: './clé/*.key', port: 10443 },
      root_iri: 'https://example.org:10443/taps/',
      storage_root: 'root',
      cache_delay: 120,
      log_level: 'warning',
      media_path: ['media', 'files'],
      allow_multiple_announcements: true,
    })
    t.strictSame([config.http, config.https.ca_file], [undefined, undefined])
  })
}

t.test('uploads are on without a file, and off in a file without media_path', async (t) => {
  const { config, file } = await load(undefined, { TURNOUT_STORAGE_ROOT: 'data' })
  t.strictSame([file, config.root_iri], [undefined, 'http://localhost:10000/'])
  t.strictSame(config.media_path, ['media', join('data', 'media')])
  t.equal((await load(undefined, { TURNOUT_MEDIA_PATH: 'null' })).config.media_path, undefined)
  for (const text of ['{}', '{ media_path: null }']) t.equal((await load(text)).config.media_path, undefined)
})

t.test('a named file must be there, and be a file', async (t) => {
  await t.rejects(loadConfig({ file: 'conf.json', env: {} }), { kind: 'missing', message: /conf.json.*--init-conf/ })
  await t.rejects(loadConfig({ file: '.', env: {} }), { message: 'Cannot read .: it is a folder, not a file' })
})

t.test('a mistake is reported with file, line and key', async (t) => {
  for (const [text, message] of [
    ['{\r\n http: {\r\n  port: "eighty" } }', /^conf.json:3: http.port must be a port number from 0 to 65535$/],
    ['{ /*\n\n*/ http: { port: 70000 } }', /^conf.json:3: http.port must be a port number/],
    ['{ cache_delay: 1,\n cache_delay: -1 }', /^conf.json:2: cache_delay must be a number of seconds, 0 or more$/],
    ['{\n https: { cert_file: "a",\n keyfile: "b" } }', /^conf.json:2: https.key_file is missing.*:3: unknown key/],
    ['{ log_level: "loud" }', /^conf.json:1: log_level must be one of none, debug/],
    ['{ root_iri: "example.org" }', /^conf.json:1: root_iri must be an address that starts with https:/],
    ['{ root_iri: "https://example.org/?a" }', /root_iri must be an address with no user name, query/],
    ['{ media_path: "media" }', /media_path.* must be/],
    ['{ media_path: ("actors", "m") }', /media_path\[0\] must be a path that the server does not use/],
    ['{ media_path: ("calendars", "m") }', /media_path\[0\] must be a path that the server does not use/],
    ['{ media_path: ("../m", "m") }', /media_path\[0\] must be a path of letters/],
    ['{ trusted_proxies: ["::1",\n"proxy"] }', /^conf.json:2: trusted_proxies\[1\] must be an IP address/],
    ['{ events: { time_zone: "Paris" } }', /events.time_zone must be a time zone/],
    ['{ events: { time_zone: "EST" } }', /events.time_zone must be a time zone/],
    ['{ events: { time_zone: "BST" } }', /events.time_zone must be a time zone/],
    ['{ events: { time_zone: "+01:00" } }', /events.time_zone must be a time zone/],
    ['{ events: { allow: ["club.example"] } }', /events.allow\[0\] must be an address/],
    ['{ s3: { endpoint: "https://s3.example/?a" } }', /s3.endpoint must be an address with no query/],
    ['{ rate_limit: true }', /rate_limit must be a whole number above 0, or false/],
    ['{ limits: { upload_bytes: 0 } }', /limits.upload_bytes must be a whole number above 0$/],
    ['{ limits: { fetch_seconds: 9999999 } }', /limits.fetch_seconds must be at most 86400/],
    ['{ http: 80 }', /http must be a group in braces, with the keys host, port/],
    ['{ database_url: "mysql://me:secret@db" }', /^conf.json:1: database_url must be [^@]*$/],
    ['{ cache_delay: 1\n log_level: "info" }', /^conf.json:2: at log_level, expected a comma or }/],
    ['{\n storage_root: data }', /^conf.json:2: at storage_root, expected a value/],
    ['{ storage_root: “data” }', /at storage_root, .* straight double quotes/],
    ['{ storage_root: "data,\n a: "" }', /^conf.json:1: at storage_root, the closing quote is missing/],
    ['{ storage_root: "C:\\data" }', /at storage_root, .*write \\\\ for a backslash/],
    ['{ storage_root = "data" }', /at storage_root, expected a colon/],
    ['{\n http: { port: 1,\n\n', /^conf.json:2: at http, the bracket that opens here is never closed/],
    ['{\n /* a\n }', /^conf.json:2: the comment that starts here is never closed/],
    ['{}\n}', /^conf.json:2: there is more text after the end/],
    ['', /^conf.json:1: the file holds no settings/],
    ['[]', /^conf.json:1: all keys go inside one/],
    [`{ a: ${'['.repeat(9999)}`, /nested more than 64 deep/],
  ]) {
    await t.rejects(load(text), { name: 'Refusal', message }, text.slice(0, 50))
  }
})

t.test('a zone or a prefix that calendars can use is taken at the start', async (t) => {
  const events = { time_zone: 'Romance Standard Time', allow: ['webcal://club.example/'] }
  const { time_zone, allow } = (await load(JSON.stringify({ events }))).config.events
  t.strictSame({ time_zone, allow }, events)
})

t.test('an unknown key gets a warning with the nearest known one', async (t) => {
  const text = '{ root_uri: "x",\n http: { prot: 1 },\n time_zone: "UTC", "__proto__": { cache_delay: 1 } }'
  const { config, warnings } = await load(text, { TURNOUT_LIMITS_UPLOAD_BYTES: '1' })
  t.match(warnings, [
    'conf.json:1: unknown key root_uri; the nearest known key is root_iri',
    'conf.json:2: unknown key http.prot; the nearest known key is http.port',
    'conf.json:3: unknown key time_zone; the nearest known key is events.time_zone',
    'conf.json:3: unknown key __proto__',
    'TURNOUT_LIMITS_UPLOAD_BYTES: unknown key limits_upload_bytes; the nearest known key is limits.upload_bytes',
  ])
  t.equal(config.cache_delay, 3600)
})

t.test('the environment overrides the file', async (t) => {
  const { config, warnings } = await load(TAPS_FILE, {
    TURNOUT_ROOT_IRI: 'https://social.example',
    TURNOUT_HTTPS: 'null',
    TURNOUT_HTTP__PORT: '8080',
    TURNOUT_MEDIA_PATH: '("/files/", "/srv/a,b")',
    TURNOUT_TRUSTED_PROXIES: '10.0.0.0/8, ::1',
    TURNOUT_RATE_LIMIT: 'false',
    TURNOUT_LOG_LEVEL: 'DEBUG',
    TURNOUT_STORAGE_ROOT: '',
    TURNOUT_EVENTS__ALLOW: '["https://a.example/"]',
    TURNOUT_S3: '{ endpoint: "https://s3.example", bucket: "b" }',
    TURNOUT_S3__ACCESS_KEY_ID: '0123',
    TURNOUT_S3__SECRET_ACCESS_KEY: '{[x',
  })
  t.strictSame(warnings, [])
  t.equal(config.https, undefined)
  t.hasStrict(config, {
    root_iri: 'https://social.example/',
    http: { host: 'localhost', port: 8080 },
    media_path: ['files', '/srv/a,b'],
    trusted_proxies: ['10.0.0.0/8', '::1'],
    rate_limit: false,
    log_level: 'debug',
    storage_root: 'root',
    events: { allow: ['https://a.example/'] },
    s3: { bucket: 'b', access_key_id: '0123', secret_access_key: '{[x' },
  })
  await t.rejects(load(TAPS_FILE, { TURNOUT_HTTPS__PORT: 'x' }), { message: /^TURNOUT_HTTPS__PORT: https.port must/ })
  await t.rejects(load('{}', { TURNOUT_METRICS__HOST: 'a' }), { message: /^TURNOUT_METRICS__HOST: metrics.port is/ })
})

t.test('the default file says what no file says, and overwrites nothing', async (t) => {
  const withoutFile = await load()
  await writeDefaultConfig('conf.json')
  t.strictSame(await load(), { ...withoutFile, file: 'conf.json' })

  const everything = readFileSync('conf.json', 'utf8').replace(/\/\/ (?=[a-z_3]+: )/g, '')
  t.match(await load(everything), { config: { s3: { bucket: 'turnout' } }, warnings: { length: 0 } })
  await t.rejects(writeDefaultConfig('conf.json'), { kind: 'conflict', message: /conf.json.*exists already/ })
  t.equal(readFileSync('conf.json', 'utf8'), everything)
})

t.test("an s3.endpoint that holds the bucket's name is kept as it is, with a warning", async (t) => {
  for (const [endpoint, warned] of [
    ['https://s3.example/town', 1],
    ['https://s3.example/storage/town/', 1],
    ['https://town.s3.eu-west-1.example', 1],
    ['https://s3.example/downtown', 0],
    ['https://town.example', 0],
  ]) {
    const s3 = { endpoint, bucket: 'town', access_key_id: 'a', secret_access_key: 's' }
    const { config, warnings } = await load(JSON.stringify({ media_path: ['media', 'media'], s3 }))
    t.strictSame([config.s3.endpoint, resolveConfig({ s3 }).s3.endpoint, warnings.length], [endpoint, endpoint, warned])
    if (warned) t.match(warnings[0], /^conf.json:1: s3.endpoint seems to hold the bucket's name/)
  }
})

t.test("the manual's samples load without a warning", async (t) => {
  for (const page of ['configuration', 'uploads', 'moving-from-taps']) {
    const samples = [...readFileSync(join(home, 'docs', `${page}.md`), 'utf8').matchAll(/```js\n([^`]+)```/g)]
    t.ok(samples.length > 0)
    for (const [, sample] of samples) t.strictSame((await load(sample)).warnings, [], page)
  }
})

t.test('settings from code are checked in the same way', async (t) => {
  t.throws(() => resolveConfig({ http: { port: -1 } }), { name: 'Refusal', message: /http.port must be a port/ })
  t.throws(() => resolveConfig({ storageRoot: 'x' }), { name: 'Refusal', message: /storageRoot.*storage_root/ })
  const config = resolveConfig({ https: { cert_file: 'c', key_file: 'k', port: 443 } })
  t.equal(config.root_iri, 'https://localhost/')
  t.strictSame(resolveConfig(config), config)
})
