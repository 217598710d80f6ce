import { createHash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { Application, ok, Resource } from 'turnout'
import { ADAPTERS } from '../support/adapters.js'
import { launch } from '../support/command.js'
import t from '../support/tap.js'

const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' }
const ENCODED = { 'content-type': 'application/x-www-form-urlencoded' }
const LARGE = 'x'.repeat(200_000)
const part = (name, content, more = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n`
const form = (...parts) => `${parts.join('')}--b--\r\n`
const digest = (text) => ({ 'content-digest': `sha-256=:${createHash('sha256').update(text).digest('base64')}:` })

const READERS = {
  async formData(body) {
    await body.formData()
    const entries = [...(await body.formData())].map(async ([name, value]) =>
      typeof value === 'string' ? [name, value] : [name, await value.text(), value.name, value.type],
    )
    return Promise.all(entries)
  },
  async parts(body) {
    const entries = []
    for await (const part of body.parts()) {
      entries.push([part.name, await part.text(), ...(part.filename === undefined ? [] : [part.filename, part.type])])
    }
    return entries
  },
}

async function poster(t, adapter, read) {
  class Form extends Resource {
    allowedMethods = () => ['POST']
    maxBodyBytes = () => 500_000
    contentTypesAccepted = () => ({ '*/*': async (body) => ok(await read(body)) })
    handleException = (error) => void this.headers.set('x-thrown', error.message)
  }
  const { send, close } = await adapter(new Application({ onError() {} }).route('/', Form))
  t.teardown(close)
  return (body, headers) => send({ method: 'POST', headers: { ...MULTIPART, ...headers }, body })
}

const inChunks = (text, size) =>
  async function* () {
    const bytes = Buffer.from(text)
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
  }

for (const [way, adapter] of Object.entries(ADAPTERS)) {
  for (const [name, read] of Object.entries(READERS)) {
    t.test(`${name}() reads fields and files, through ${way}`, async (t) => {
      const post = await poster(t, adapter, read)
      const photo = part('photo', 'a\r\n--c', '; filename="../é.png"\r\nContent-Type: image/png')
      const mixed = form(part('é', 'ü'), photo, part('é', ''))
      const entries = [
        ['é', 'ü'],
        ['photo', 'a\r\n--c', 'é.png', 'image/png'],
        ['é', ''],
      ]
      // biome-ignore format: a table
      const cases = [
        ['multipart', mixed, {}, entries],
        ['a byte at a time', inChunks(mixed, 1), {}, entries],
        ['with a digest and an epilogue', inChunks(`${mixed}after`, 7), digest(`${mixed}after`), entries],
        ['compressed', gzipSync(mixed), { 'content-encoding': 'gzip' }, entries],
        ['long fields', inChunks(form(part('a', LARGE), part('b', LARGE)), 50_000), {}, [['a', LARGE], ['b', LARGE]]],
        ['a file input left empty', form(part('a', '', '; filename=""')), {}, [['a', '', '', 'text/plain']]],
        ['no fields', form(), {}, []],
        ['URL-encoded', 'a=1+%C3%A9&a=', ENCODED, [['a', '1 é'], ['a', '']]],
      ]
      for (const [what, body, headers, expected] of cases) {
        t.strictSame(JSON.parse((await post(body, headers)).text), expected, what)
      }
    })

    t.test(`${name}() refuses a bad form with its cause, through ${way}`, async (t) => {
      const post = await poster(t, adapter, read)
      for (const [body, headers, status, detail] of [
        [part('a', 'cut'), {}, 400, /cut short/],
        ['--b\r\nContent-Dispo', {}, 400, /cut short/],
        ['no parts', {}, 400, /cut short/],
        ['', {}, 400, /cut short/],
        [form(), { 'content-type': 'multipart/form-data' }, 400, /boundary/],
        [Buffer.from(form(part('a', '\xff')), 'latin1'), {}, 400, /not valid utf-8/],
        [inChunks(`${form(part('a', '1'))}${LARGE}`, 50_000), digest('other'), 400, /Content-Digest/],
        [inChunks(form(part('a', LARGE.repeat(3))), 50_000), {}, 413, /500000 bytes/],
        [form(part('a', '').repeat(1001)), {}, 413, /1000 parts/],
        ['{}', { 'content-type': 'application/json' }, 415, /multipart\/form-data or/],
      ]) {
        t.match(JSON.parse((await post(body, headers)).text), { status, detail }, String(detail))
      }
    })
  }

  t.test(`a part is given before the body ends, and may be skipped or left half read, through ${way}`, async (t) => {
    let arrive
    const arrived = new Promise((resolve) => (arrive = resolve))
    const post = await poster(t, adapter, async (body) => {
      for await (const part of body.parts()) {
        if (part.name === 'half') for await (const _ of part.stream()) if (!arrive()) break
        if (part.name === 'last') return part.text()
      }
    })
    const answer = await post(async function* () {
      yield Buffer.from(part('half', LARGE))
      await arrived
      yield Buffer.from(form(part('skipped', LARGE), part('last', 'end')))
    })
    t.strictSame(answer.text, '"end"')
  })
}

t.test('reading a part too late is an error, not an empty value', async (t) => {
  const post = await poster(t, ADAPTERS.fetch, async (body) => {
    const parts = []
    for await (const part of body.parts()) parts.push(part)
    return parts[0].text()
  })
  const { status, headers } = await post(form(part('a', '1')))
  t.match([status, headers.get('x-thrown')], [500, /finish reading a part/])
})

t.test('the tables of multi-byte charsets are loaded only for such a charset', async (t) => {
  const program = `
    import { createRequire } from 'node:module'
    import { decodeText } from '#lib/request/text'
    const isLoaded = () => Object.keys(createRequire(process.cwd() + '/').cache).some((file) => file.includes('multi-byte'))
    console.log(await decodeText(Buffer.from([0x80]), 'latin1'), isLoaded())
    console.log(await decodeText(Buffer.from([0x82, 0xa0]), 'sjis'), isLoaded())`
  const { stdout } = await launch(process.execPath, ['--input-type=module', '-e', program]).exited
  t.strictSame(stdout, '€ false\nあ true\n')
})
