// Runs on one PostgreSQL cluster the test files that open a store, and the files named *.postgres.js.
// To run one alone: TEST_DATABASE=postgres node FILE
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { administer, clusterUrl } from '../support/postgres.js'
import { runTestFile } from '../support/test-file.js'

const SPEC = fileURLToPath(new URL('..', import.meta.url))
/** These are slow, and make no kind of query that the others do not. */
const SQLITE_ONLY = /\b(kills|uploads|event-query|limits|nginx|running)\.test\.js$/

/** Whether a file, or one that it imports, asks spec/support/ for a store of the kind that TEST_DATABASE names. */
function opensStore(file) {
  const imports = readFileSync(file, 'utf8').matchAll(/^import \{([^}]*)\} from '(\..*)'$/gm)
  return [...imports].some(([, names, path]) => {
    const imported = join(dirname(file), path)
    if (imported === join(SPEC, 'support/store.js')) return /\b(databaseSettings|testStore)\b/.test(names)
    return imported.startsWith(SPEC) && opensStore(imported)
  })
}

const files = ['services', 'resources', 'operations']
  .flatMap((folder) => readdirSync(join(SPEC, folder), { recursive: true }).map((file) => join(SPEC, folder, file)))
  .filter(
    (file) =>
      file.endsWith('.postgres.js') || (file.endsWith('.test.js') && !SQLITE_ONLY.test(file) && opensStore(file)),
  )

t.setTimeout(600_000)
t.jobs = 2
t.ok(files.includes(join(SPEC, 'services/store/store.test.js')), 'the files are found')
const TEST_CLUSTER = await clusterUrl()

for (const [index, file] of files.entries()) {
  t.test(relative(SPEC, file), { timeout: 300_000 }, async (t) => {
    const prefix = `file${index}_`
    await runTestFile(t, file, { TEST_DATABASE: 'postgres', TEST_CLUSTER, TEST_DATABASE_PREFIX: prefix })
    for (const { datname } of await administer(
      `select datname from pg_database where starts_with(datname, '${prefix}')`,
    )) {
      await administer(`drop database ${datname} with (force)`)
    }
  })
}
