// Packs the project, installs that outside the checkout, and uses it as a stranger would: npm run check-package
// With --git, it installs from the checkout's git URL instead. Both need the registry, so `npm test` runs neither.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import { startProgram } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { run } from './run.js'

t.setTimeout(1_200_000)
const cwd = temporaryFolder()
const { devDependencies, bin } = JSON.parse(readFileSync('package.json', 'utf8'))

async function packed() {
  const { stdout } = await run('npm', ['pack', '--json', '--pack-destination', cwd])
  return join(cwd, JSON.parse(stdout)[0].filename)
}

const source = process.argv.includes('--git') ? `git+${pathToFileURL('.')}` : await packed()
const manifest = { name: 'stranger', type: 'module', private: true, allowScripts: { 'better-sqlite3': true } }
writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest))
const { stderr } = await run('npm', ['install', source, `typescript@${devDependencies.typescript}`], cwd)
t.notMatch(stderr, /EBADENGINE/, 'it installs with no engine warning')

const files = readdirSync(join(cwd, 'node_modules/turnout'), { recursive: true })
t.strictSame(
  files.filter((file) => /^(spec|lib|services|bin)\b|\.test\.|tsbuildinfo/.test(file)),
  [],
  'it holds no tests or sources',
)
for (const name of Object.keys(bin))
  t.match((await run(join(cwd, 'node_modules/.bin', name), ['--help'], cwd)).stdout, /^Usage/, name)

for (const file of ['docs/examples/photos.ts', 'spec/lib/types/routes.ts'])
  copyFileSync(file, join(cwd, basename(file)))
const strict = '--noEmit --strict --module nodenext --target es2023 photos.ts routes.ts'.split(' ')
t.equal((await run(join(cwd, 'node_modules/.bin/tsc'), strict, cwd)).stdout, '', 'its types resolve')

await t.test('it runs the server, pages included', async (t) => {
  const env = { TURNOUT_HTTP__PORT: String(await freePort()) }
  const { url } = await startProgram(t, [join(cwd, 'node_modules/.bin/turnout')], { cwd, env })
  t.match(await (await fetch(`${url}actors/me`)).json(), { preferredUsername: 'me' })
  const page = await (await fetch(`${url}actors/me`, { headers: { accept: 'text/html' } })).text()
  const style = await fetch(new URL(/<link[^>]* href="([^"]*\.css[^"]*)"/.exec(page)[1], url))
  t.match([style.status, style.headers.get('content-type')], [200, /^text\/css/])
})
