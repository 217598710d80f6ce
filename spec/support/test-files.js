import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isThorough } from './thorough.js'

/** What a file's first line may declare, after `// Databases: `. With no such line, it runs once, on SQLite. */
const DECLARATIONS = {
  sqlite: ['sqlite'],
  postgres: ['postgres'],
  'sqlite, postgres': ['sqlite', 'postgres'],
  // For a file that sends no statement that the others do not.
  'sqlite, postgres if thorough': isThorough ? ['sqlite', 'postgres'] : ['sqlite'],
}

export function testFiles() {
  return readdirSync('spec', { withFileTypes: true })
    .filter(({ name }) => name !== 'peers')
    .flatMap((entry) => {
      const path = join('spec', entry.name)
      return entry.isDirectory() ? readdirSync(path, { recursive: true }).map((file) => join(path, file)) : [path]
    })
    .filter((file) => file.endsWith('.test.js'))
    .sort()
}

export function databasesOf(file) {
  const declared = /^\/\/ Databases: (.*)/m.exec(readFileSync(file, 'utf8'))?.[1] ?? 'sqlite'
  if (declared in DECLARATIONS) return DECLARATIONS[declared]
  throw new Error(`${file} declares "${declared}": write one of ${Object.keys(DECLARATIONS).join('; ')}`)
}

export const sharesProcess = (file) => /^import t from '.*\/support\/tap\.js'$/m.test(readFileSync(file, 'utf8'))
