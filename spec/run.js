// Runs every test file, or those whose path holds one of the arguments: npm test -- lib calendar
// The files that open a store run again on PostgreSQL. To run one alone there: TEST_DATABASE=postgres node FILE
// tap's own command would put its module loader into each file, and into each process that one starts.
import { availableParallelism } from 'node:os'
import { basename } from 'node:path'
import t from 'tap'
import { clusterUrl, needsPostgres } from './support/postgres.js'
import { runTests } from './support/run-tests.js'
import { runsOnPostgres, runsOnSqlite, sharesProcess, testFiles } from './support/test-files.js'

const CORES = Math.min(availableParallelism(), 6)
const SLOW = /operations|browser/

const wanted = process.argv.slice(2)
const files = testFiles().filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))

/** Deals out the files that may share a process, a hand for each core. Each other file gets a process of its own. */
function processesFor(files, database) {
  const shared = files.filter(sharesProcess)
  const hands = Array.from({ length: CORES }, (_, hand) => shared.filter((_, index) => index % CORES === hand))
  const together = (hand) => ({
    name: hand.map((file) => basename(file).split('.')[0]).join(', '),
    args: ['spec/support/together.js', ...hand],
  })
  const alone = files
    .filter((file) => !shared.includes(file))
    .sort((a, b) => SLOW.test(b) - SLOW.test(a))
    .map((file) => ({ name: file, args: [file] }))
  return [...hands.filter((hand) => hand.length > 0).map(together), ...alone].map((one) => ({ ...one, database }))
}

t.setTimeout(0)
t.jobs = CORES + 2
if (files.length === 0) t.fail(`No test file's path holds ${wanted.join(' or ')}`)
if (wanted.length === 0 && !runsOnPostgres(files.find((file) => basename(file) === 'store.test.js')))
  t.fail('The files that open a store were not found')

const totals = { pass: 0, fail: 0, skip: 0 }
const onPostgres = files.filter(runsOnPostgres)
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
  ...processesFor(files.filter(runsOnSqlite), 'sqlite'),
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
