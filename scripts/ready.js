// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work on a fresh clone.
// Arguments name further packages to install, such as spec/peers.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'

const SOURCES = ['lib', 'resources', 'services', 'bin']

function run(command, folder) {
  // Standard output belongs to the command that follows.
  const { status } = spawnSync(command, { cwd: folder, shell: true, stdio: ['ignore', 2, 2] })
  if (status === 0) return
  console.error(`"${command}" failed in ${folder}`)
  process.exit(1)
}

/** Does `work` unless `stamp` shows that it was last done on these same files. */
function refresh(stamp, files, work) {
  const hash = createHash('sha256')
  for (const file of files) hash.update(file).update(readFileSync(file))
  const digest = hash.digest('hex')
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return
  work()
  writeFileSync(stamp, digest)
}

/** The packages that a lock file lists, as `path@version`. */
function packages(lockFile, wanted = () => true) {
  if (!existsSync(lockFile)) return []
  return Object.entries(JSON.parse(readFileSync(lockFile, 'utf8')).packages)
    .filter(([path, entry]) => path !== '' && wanted(entry))
    .map(([path, { version }]) => `${path}@${version}`)
}

function install(folder) {
  // npm records what it installed in a lock file of its own.
  const installed = new Set(packages(join(folder, 'node_modules/.package-lock.json')))
  const needed = packages(join(folder, 'package-lock.json'), ({ optional, devOptional }) => !optional && !devOptional)
  if (needed.every((name) => installed.has(name))) return
  const wait = folder === '.' ? '. That takes minutes where SQLite has to be compiled' : ''
  console.error(`Installing the dependencies of ${join(folder, 'package.json')}${wait}`)
  run('npm ci --include=dev', folder)
}

function filesIn(folders, extension) {
  return folders.filter(existsSync).flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith(extension))
      .map((file) => join(folder, file)),
  )
}

function build() {
  const sources = filesIn(SOURCES, '.ts')
  refresh('dist/.built', ['tsconfig.json', ...sources.sort()], () => {
    console.error('Building')
    // The compiler rebuilds only what changed, but leaves the output of a file that was removed.
    const built = filesIn(
      SOURCES.map((folder) => join('dist', folder)),
      '.js',
    )
    const hasLeftovers = built.some((file) => !existsSync(relative('dist', file).replace(/\.js$/, '.ts')))
    if (hasLeftovers || built.length === 0) rmSync('dist', { recursive: true, force: true })
    run('npx tsc', '.')
  })
}

// npm runs `prepare` at the end of an install, so then only the build is left to do.
if (process.env.npm_lifecycle_event !== 'prepare') for (const folder of ['.', ...process.argv.slice(2)]) install(folder)
build()
