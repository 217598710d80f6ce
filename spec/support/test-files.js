import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { isThorough } from './thorough.js'

/** These try the process, and not its store. */
const SQLITE_ONLY =
  /\b(containers|control-characters|decoding-memory|erasing|full-disk|kills|limits|media-tools|nginx|open-files|running)\.test\.js$/
/** These send no statement that the others do not, so they run on PostgreSQL only with THOROUGH=1, as in .ci/run. */
const REPEATING =
  /\b(between-servers|discovery|event-query|media-library|pages|real-files|remote|sources|visibility)\.test\.js$/
const STORE_FOLDERS = /^spec.(services|resources|operations)\b/

/** Every file of tests. Those named *.postgres.js mean nothing on SQLite. */
export function testFiles() {
  return readdirSync('spec', { withFileTypes: true })
    .filter(({ name }) => name !== 'peers')
    .flatMap((entry) => {
      const path = join('spec', entry.name)
      return entry.isDirectory() ? readdirSync(path, { recursive: true }).map((file) => join(path, file)) : [path]
    })
    .filter((file) => /\.(test|postgres)\.js$/.test(file))
    .sort()
}

export const runsOnSqlite = (file) => file.endsWith('.test.js')

export function runsOnPostgres(file) {
  if (SQLITE_ONLY.test(file) || (REPEATING.test(file) && !isThorough)) return false
  return !runsOnSqlite(file) || (STORE_FOLDERS.test(file) && opensStore(file))
}

export const sharesProcess = (file) => /^import t from '.*\/support\/tap\.js'$/m.test(readFileSync(file, 'utf8'))

/** Whether a file, or one that it imports, asks spec/support/ for a store of the kind that TEST_DATABASE names. */
function opensStore(file) {
  const imports = readFileSync(file, 'utf8').matchAll(/^import \{([^}]*)\} from '(\..*)'$/gm)
  return [...imports].some(([, names, path]) => {
    const imported = join(dirname(file), path)
    if (imported === join('spec', 'support', 'store.js')) return /\b(databaseSettings|testStore)\b/.test(names)
    return imported.startsWith('spec') && opensStore(imported)
  })
}
