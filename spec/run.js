// Runs every test file, or those whose path holds one of the arguments: npm test -- lib calendar
// A file's first line names its databases. To run one alone on PostgreSQL: TEST_DATABASE=postgres node FILE
// tap's own command would put its module loader into each file, and into each process that one starts.
import { availableParallelism } from 'node:os'
import { basename } from 'node:path'
import t from 'tap'
import { clusterUrl, needsPostgres } from './support/postgres.js'
import { runTests } from './support/run-tests.js'
import { databasesOf, sharesProcess, testFiles } from './support/test-files.js'

const CORES = Math.min(availableParallelism(), 6)
const SLOW = /operations|browser/

const wanted = process.argv.slice(2)
const files = testFiles().filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))

const runningOn = (database) => files.filter((file) => databasesOf(file).includes(database))

/** Puts the files that may share a process into one group for each core. Each other file gets a process of its own. */
function processesFor(files, database) {
  const shared = files.filter(sharesProcess)
  const groups = Array.from({ length: CORES }, (_, group) => shared.filter((_, index) => index % CORES === group))
  const together = (group) => ({
    name: group.map((file) => basename(file).split('.')[0]).join(', '),
    args: ['spec/support/together.js', ...group],
  })
  const alone = files
    .filter((file) => !shared.includes(file))
    .sort((a, b) => SLOW.test(b) - SLOW.test(a))
    .map((file) => ({ name: file, args: [file] }))
  return [...groups.filter((group) => group.length > 0).map(together), ...alone].map((one) => ({ ...one, database }))
}

t.setTimeout(0)
t.jobs = CORES + 2
if (files.length === 0) t.fail(`No test file's path holds ${wanted.join(' or ')}`)

const totals = { pass: 0, fail: 0, skip: 0 }
const onPostgres = runningOn('postgres')
if (needsPostgres.skip && onPostgres.length > 0) {
  t.skip(`${onPostgres.length} files on PostgreSQL`, needsPostgres)
  totals.skip += onPostgres.length
}

function countFailure(error) {
  totals.fail++
  throw error
}

// The longest start first, so that the end finds no core idle.
const processes = [
  ...processesFor(needsPostgres.skip ? [] : onPostgres, 'postgres'),
  ...processesFor(runningOn('sqlite'), 'sqlite'),
]
for (const { name, args, database } of processes) {
  t.test(database === 'postgres' ? `on PostgreSQL: ${name}` : name, { timeout: 0 }, async (t) => {
    const cluster = database === 'postgres' && { TEST_CLUSTER: await clusterUrl().catch(countFailure) }
    const counts = await runTests(t, args, { TEST_DATABASE: database, ...cluster })
    for (const name in totals) totals[name] += counts[name]
  })
}
t.teardown(() =>
  process.once('exit', () => console.log(`${totals.pass} passed, ${totals.fail} failed, ${totals.skip} skipped`)),
)
