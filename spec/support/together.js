// Runs the test files that its arguments name, one after another, in this one process.
import { pathToFileURL } from 'node:url'
import t from 'tap'
import { dropDatabases } from './postgres.js'
import { include } from './tap.js'

t.setTimeout(0)
for (const file of process.argv.slice(2)) {
  const results = await include(file, pathToFileURL(file))
  if (!results?.count) t.fail(`${file} ran no test`)
  await dropDatabases()
}
t.end()
