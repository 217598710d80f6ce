// Packs lib/ alone as turnout-engine-VERSION.tgz, and prints its path. An argument names another folder to write it to.
import { execSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'

const read = (file) => readFileSync(file, 'utf8')
const whole = JSON.parse(read('package.json'))
const built = readdirSync('lib', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => ['.js', '.d.ts'].map((extension) => join('dist/lib', file.replace(/\.ts$/, extension))))

/** The packages that the built files import, at the versions that the whole project asks for. */
function dependencies() {
  const code = built.map((file) => read(file).replace(/^\s*(?:\/\/|\/?\*).*/gm, '')).join('\n')
  const imports = code.matchAll(
    /(?:^(?:import|export) (?:[^'"\n]* from )?|\bimport\()['"](?!\.|node:)((?:@[^/]+\/)?[^/'"]+)/gm,
  )
  const names = [...new Set([...imports].map(([, name]) => name))].sort()
  const missing = names.filter((name) => !whole.dependencies[name])
  if (missing.length > 0)
    throw new Error(`lib/ imports ${missing.join(', ')}: add that to dependencies in package.json`)
  return Object.fromEntries(names.map((name) => [name, whole.dependencies[name]]))
}

const manifest = {
  name: 'turnout-engine',
  version: whole.version,
  description: 'A Webmachine-style REST framework for TypeScript',
  keywords: ['rest', 'http', 'webmachine'],
  license: whole.license,
  type: whole.type,
  engines: whole.engines,
  exports: { '.': whole.exports['.'] },
  dependencies: dependencies(),
  // These are half of the size, and only TypeScript needs them.
  peerDependencies: { '@types/node': '>=20' },
  peerDependenciesMeta: { '@types/node': { optional: true } },
}

const readme = read('scripts/engine-readme.md')
  .replace('VERSION', whole.version)
  .replace('EXAMPLE', () => read('docs/examples/hello.js').replace("'turnout'", "'turnout-engine'").trim())

const folder = mkdtempSync(join(tmpdir(), 'turnout-engine-'))
try {
  for (const file of [...built, 'LICENSE']) {
    mkdirSync(dirname(join(folder, file)), { recursive: true })
    // The source maps are not packed.
    writeFileSync(join(folder, file), read(file).replace(/^\/\/# sourceMappingURL=.*/m, ''))
  }
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`)
  writeFileSync(join(folder, 'README.md'), readme)
  const [{ filename }] = JSON.parse(execSync('npm pack --json', { cwd: folder }))
  const packed = resolve(process.argv[2] ?? '.', filename)
  copyFileSync(join(folder, filename), packed)
  console.log(packed)
} finally {
  rmSync(folder, { recursive: true, force: true })
}
