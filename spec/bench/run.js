// Runs every benchmark in this folder, or those named: npm run bench -- engine merge
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'

const SUFFIX = '.bench.js'
const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length))
const names = process.argv.length > 2 ? process.argv.slice(2) : all
const unknown = names.find((name) => !all.includes(name))
if (unknown) {
  console.error(`There is no benchmark "${unknown}": choose from ${all.join(', ')}`)
  process.exit(1)
}

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`)
console.log('| Work | Turnout | Beside | Ratio | Target | Reached |\n|---|---|---|---|---|---|')
for (const name of names) {
  const { default: measure } = await import(`./${name}${SUFFIX}`)
  for (const { work, ours, peer = '', ratio = '', target, reached } of await measure()) {
    console.log(`| ${[work, ours, peer, ratio, target, reached ? 'yes' : '**no**'].join(' | ')} |`)
  }
}
