// Runs every test file, or those whose path holds one of the arguments: npm test -- lib calendar
// tap's own command would put its module loader into each file, and into each process that one starts.
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import t from 'tap'
import { runTestFile } from './support/test-file.js'

/** These take longest, so they start first, and the end finds no core idle. */
const SLOW = ['postgres', 'limits', 'browser', 'operations', 'bin', 'fedify', 'newcomer', 'examples', 'resources', '']
const rank = (file) => SLOW.findIndex((part) => file.includes(part))

const wanted = process.argv.slice(2)
const files = readdirSync('spec', { withFileTypes: true })
  .filter(({ name }) => name !== 'peers')
  .flatMap((entry) => {
    const path = join('spec', entry.name)
    return entry.isDirectory() ? readdirSync(path, { recursive: true }).map((file) => join(path, file)) : [path]
  })
  .filter((file) => file.endsWith('.test.js') && (wanted.length === 0 || wanted.some((part) => file.includes(part))))
  .sort((a, b) => rank(a) - rank(b))

t.setTimeout(0)
t.jobs = Math.min(availableParallelism() + 1, 8)
if (files.length === 0) t.fail(`No test file's path holds ${wanted.join(' or ')}`)

const totals = { pass: 0, fail: 0, skip: 0 }
for (const file of files) {
  t.test(file, { timeout: 0 }, async (t) => {
    const counts = await runTestFile(t, file)
    for (const name in totals) totals[name] += counts[name]
  })
}
t.teardown(() =>
  process.once('exit', () => console.log(`${totals.pass} passed, ${totals.fail} failed, ${totals.skip} skipped`)),
)
