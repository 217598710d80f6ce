// Packs the engine alone, installs that outside the checkout, and uses it as a stranger would: npm run check-engine
// It needs the registry, so `npm test` does not run it.
import { lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import * as whole from 'turnout'
import { startServer } from 'turnout/server'
import { startProgram } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { run } from './run.js'

t.setTimeout(600_000)
const cwd = temporaryFolder()
const modules = join(cwd, 'node_modules')
const read = (...path) => readFileSync(join(...path), 'utf8')

const packed = (await run(process.execPath, ['scripts/pack-engine.js', cwd])).stdout.trim()
writeFileSync(join(cwd, 'package.json'), JSON.stringify({ name: 'stranger', type: 'module', private: true }))
const { stderr } = await run('npm', ['install', packed], cwd)
t.notMatch(stderr, /EBADENGINE/, 'it installs with no engine warning')

await t.test('it is small, and has no native code', async (t) => {
  const installed = Object.values(JSON.parse(read(modules, '.package-lock.json')).packages)
  const files = readdirSync(modules, { recursive: true })
  const bytes = files.reduce((sum, file) => sum + lstatSync(join(modules, file)).blocks * 512, 0)
  t.ok(installed.length <= 8, `${installed.length} packages`)
  t.ok(bytes <= 5e6, `${bytes} bytes on disk`)
  t.strictSame(
    files.filter((file) => /\.(?:node|wasm|gyp)$/.test(file)),
    [],
  )
  t.strictSame(
    installed.filter(({ hasInstallScript }) => hasInstallScript),
    [],
  )
})

await t.test("it runs its README's example", async (t) => {
  writeFileSync(join(cwd, 'hello.mjs'), /```js\n(.*?)```/s.exec(read(modules, 'turnout-engine/README.md'))[1])
  const { url } = await startProgram(t, ['hello.mjs'], { cwd, env: { PORT: '0' } })
  t.strictSame(await (await fetch(url)).text(), 'Hello, world!\n')
  t.strictSame((await fetch(url, { headers: { 'if-none-match': '"world"' } })).status, 304)
})

const engine = await import(pathToFileURL(join(modules, 'turnout-engine/dist/lib/index.js')))

await t.test('it has the same exports, and the packages that it loads on demand', async (t) => {
  t.strictSame(Object.keys(engine), Object.keys(whole))
  const verify = engine.bearerJwt({ issuer: 'a', audience: 'b', jwks: { keys: [] } })
  t.strictSame(await verify({ header: () => 'Bearer a.b.c' }), undefined)
  class Echo extends engine.Resource {
    allowedMethods = () => ['POST']
    contentTypesAccepted = () => ({ 'text/plain': async (body) => engine.ok(await body.text()) })
  }
  const request = {
    method: 'POST',
    headers: { 'content-type': 'text/plain; charset=shift_jis' },
    body: Buffer.from('82a0', 'hex'),
  }
  const response = await new engine.Application().route('/', Echo).fetch(new Request('http://localhost/', request))
  t.strictSame(await response.json(), 'あ')
})

await t.test('the whole package refuses its classes, with the remedy', async (t) => {
  const remedy = /another copy of Turnout.*'turnout', not 'turnout-engine'/
  const config = { storage_root: temporaryFolder(), http: { port: await freePort() } }
  await t.rejects(startServer({ config, routes: new engine.Application() }), remedy)
  t.throws(() => new whole.Application().route('/', class extends engine.Resource {}), remedy)
})

await t.test('its types resolve', async (t) => {
  const { dependencies, devDependencies } = JSON.parse(read('package.json'))
  await run(
    'npm',
    ['install', `typescript@${devDependencies.typescript}`, `@types/node@${dependencies['@types/node']}`],
    cwd,
  )
  writeFileSync(join(cwd, 'photos.ts'), read('docs/examples/photos.ts').replace("'turnout'", "'turnout-engine'"))
  const strict = '--noEmit --strict --module nodenext --target es2023 photos.ts'.split(' ')
  t.strictSame((await run(join(modules, '.bin/tsc'), strict, cwd)).stdout, '')
})
