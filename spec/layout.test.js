import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join, normalize, sep } from 'node:path'
import t from './support/tap.js'

/** What each layer may import. Biome's noImportCycles holds the rest of the rule. */
const LAYERS = {
  lib: ['lib'],
  services: ['services'],
  resources: ['resources', 'services', 'lib/index.js'],
  bin: ['bin', 'resources', 'services', 'lib/index.js'],
}

/** Packages that one folder keeps to itself. */
const KEPT = {
  undici: 'services/net',
  kysely: 'services/store',
  'better-sqlite3': 'services/store',
  pg: 'services/store',
}

const within = (path, place) => path === normalize(place) || path.startsWith(normalize(place) + sep)

function importsOf(layer) {
  return readdirSync(layer, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => {
      const file = join(layer, name)
      const found = readFileSync(file, 'utf8').matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)
      return [...found].map(([, name]) => ({ file, name, path: name.startsWith('.') && join(dirname(file), name) }))
    })
}

t.test('the general folders of services/ import no feature', async (t) => {
  const general = ['concurrency', 'time', 'markup', 'text'].map((name) => join('services', name))
  const isAllowed = (path) => dirname(path) === 'services' || general.some((folder) => within(path, folder))
  t.strictSame(
    general.flatMap(importsOf).filter(({ path }) => path && !isAllowed(path)),
    [],
  )
})

t.test('the wiring loads no resource, so that commands start fast', async (t) => {
  t.strictSame(
    importsOf('bin/wiring').filter(({ path }) => path && within(path, 'resources')),
    [],
  )
})

t.test('a running server loads modules through lazyImport, which survives a lack of open files', async (t) => {
  const direct = ['services', 'resources']
    .flatMap(importsOf)
    .filter(({ file, name }) => readFileSync(file, 'utf8').includes(`await import('${name}')`))
  // These run at the start, or in the decoder's own process.
  const exempt = ['issuer-keys.ts', 'decoding.ts', 'open-store.ts']
  t.strictSame(
    direct.filter(({ file }) => !exempt.includes(basename(file))),
    [],
  )
})

for (const [layer, allowed] of Object.entries(LAYERS)) {
  t.test(`${layer} imports only from ${allowed.join(', ')}`, async (t) => {
    const imports = importsOf(layer)
    t.ok(imports.some(({ path }) => path))
    const strays = imports.filter(({ file, name, path }) => {
      if (path) return !allowed.some((place) => within(path, place))
      return /^(#|turnout\b)/.test(name) || (name in KEPT && !within(file, KEPT[name]))
    })
    t.strictSame(strays, [])
  })
}
