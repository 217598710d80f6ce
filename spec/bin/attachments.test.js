import { readdirSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { Client } from '../support/actors.js'
import { configFile, launch, startCommand, turnout } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { pdf, picture, wav } from '../support/media-files.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

const TURNOUT = resolve('dist/bin/turnout.js')
const server = await startServer(t)
const config = configFile(server.settings)
const cwd = temporaryFolder()
const FILES = {
  'mon été.png': await picture().png().toBuffer(),
  'banner.jpg': await picture('blue', 150, 50).jpeg().toBuffer(),
  'flyer.pdf': pdf(),
  'long.wav': wav(9 * 2 ** 20),
}
for (const [name, bytes] of Object.entries(FILES)) writeFileSync(join(cwd, name), bytes)

const run = (args, env) => turnout(['-c', config, ...args], { cwd, env })
const read = async (url) => (await fetch(url.trim())).json()
const bytesAt = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer())
const storedFiles = ({ settings } = server) =>
  readdirSync(settings.media_path[1], { recursive: true, withFileTypes: true }).filter((one) => one.isFile()).length

t.test('an actor is made with an icon, and given a banner', async (t) => {
  t.has(await run(['actor', 'create', 'ann', '--icon', 'mon été.png']), { code: 0 })
  t.has(await run(['actor', 'edit', 'ANN', '--image', 'banner.jpg']), { code: 0 })
  const { icon, image } = await read(`${server.url}actors/ann`)
  t.has([icon, image], [{ type: 'Image', mediaType: 'image/png' }, { width: 150 }])
  t.strictSame([await bytesAt(icon.url), await bytesAt(image.url)], [FILES['mon été.png'], FILES['banner.jpg']])
})

t.test('a post carries its files in order, each with its alt text, and draws no bar into a pipe', async (t) => {
  const { stdout, stderr } = await run([
    'post',
    'ann',
    'Look',
    '--attach',
    'mon été.png',
    '--alt',
    'Du <rouge>',
    '--attach',
    'long.wav',
  ])
  const { attachment } = await read(stdout)
  t.match(attachment, [
    { type: 'Image', name: 'Du <rouge>', width: 80, blurhash: String },
    { type: 'Audio', name: undefined },
  ])
  t.ok(FILES['long.wav'].equals(await bytesAt(attachment[1].url)))
  t.equal(stderr, '')
})

t.test('a large file shows a bar on a terminal', { skip: process.platform !== 'linux' }, async (t) => {
  const command = `'${process.execPath}' '${TURNOUT}' -c '${config}' post ann Listen --attach long.wav`
  const { stdout } = await launch('script', ['-qec', command, '/dev/null'], { cwd }).exited
  t.match(stdout, /\r\[#{12}-{12}\] 50% of 9 MiB long.wav.*100%.*\/objects\/\d+/s)
})

t.test('a command that is refused says why in one line, and keeps none of its files', async (t) => {
  const before = storedFiles()
  const withFlyer = ['post', 'ann', 'Look', '--attach', 'flyer.pdf']
  for (const [args, message, env] of [
    [[...withFlyer, '--attach', 'lost.png'], /Cannot read lost.png: there is no such file/],
    [[...withFlyer, '--attach', config], /conf.json: The file is in no format/],
    [['actor', 'edit', 'ann', '--icon', 'flyer.pdf'], /flyer.pdf is application\/pdf: give an image/],
    [withFlyer, /Uploads are off.*media_path/, { TURNOUT_MEDIA_PATH: 'null' }],
  ]) {
    const { code, stderr } = await run(args, env)
    t.match([code, stderr.split('\n').length, stderr, storedFiles()], [1, 2, message, before])
  }
})

t.test("a deleted actor's files are gone", async (t) => {
  const { icon } = await read(`${server.url}actors/ann`)
  const { federation, media } = server.services
  const ann = await federation.actors.named('ann')
  await federation.profiles.delete(ann)
  await t.rejects(media.library.add(ann, { read: () => [wav()] }), { kind: 'gone' })
  t.strictSame([(await fetch(icon.url)).status, storedFiles()], [410, 0])
})

/** A data folder with one actor, for a server process to take over. */
async function prepared(t) {
  const first = await startServer(t)
  const bob = await Client.create(first, 'bob')
  await first.close()
  const address = (name) => `${first.url}media/bob/${name}`
  const put = (name, body) => bob.request(address(name), { method: 'PUT', body })
  return { settings: first.settings, args: ['-c', configFile(first.settings)], address, put }
}

t.test('a disk that takes no more is 507, leaves no file, and leaves the old version whole', async (t) => {
  const { args, address, put, ...data } = await prepared(t)
  const { child, output } = launch('sh', [
    '-c',
    'ulimit -f 4096 && exec "$@"',
    'sh',
    process.execPath,
    TURNOUT,
    ...args,
  ])
  t.teardown(() => child.kill('SIGKILL'))
  await until(() => output.stdout)
  await put('a', wav())
  t.match(await put('a', FILES['long.wav']), { status: 507, json: { detail: /Cannot store the upload.*the disk/ } })
  t.strictSame([storedFiles(data), await bytesAt(address('a'))], [1, wav()])
  t.equal((await put('a', wav(2000))).status, 200)
})

t.test('after SIGKILL, each file is the version that was acknowledged, or the whole next one', async (t) => {
  const { args, address, put } = await prepared(t)
  const version = (name, number) => wav(200_000, `${name}${number} `)
  const acknowledged = { a: 0, b: 0, c: 0, d: 0 }
  const doomed = await startCommand(t, args)
  const writers = Object.keys(acknowledged).map(async (name) => {
    while (acknowledged[name] < 200 && (await put(name, version(name, acknowledged[name] + 1))).status < 300)
      acknowledged[name]++
  })
  const ended = Promise.allSettled(writers)
  await until(() => Object.values(acknowledged).every((number) => number >= 3))
  await doomed.stop('SIGKILL')
  await ended

  await startCommand(t, args)
  for (const [name, number] of Object.entries(acknowledged)) {
    const bytes = await bytesAt(address(name))
    t.ok(bytes.equals(version(name, number)) || bytes.equals(version(name, number + 1)), name)
  }
})

t.test('a post warns of more attachments than Mastodon shows, and takes a language', async (t) => {
  const attach = (count) => Array(count).fill(['--attach', 'flyer.pdf']).flat()
  await run(['actor', 'create', 'many', '--language', 'de'])
  const [four, five] = await Promise.all([
    run(['post', 'many', 'Vier', ...attach(4)]),
    run(['post', 'many', 'Cinq', '--language', 'fr', ...attach(5)]),
  ])
  t.strictSame([four.stderr, five.stderr], ['', 'turnout: Mastodon shows only the first 4 of these 5 attachments\n'])
  t.strictSame([(await read(four.stdout)).inLanguage, (await read(five.stdout)).inLanguage], ['de', 'fr'])
})
