import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { installed } from './programs.js'

const CLUSTER = fileURLToPath(new URL('postgres-cluster.js', import.meta.url))
const MISSING = 'no PostgreSQL: install version 15 or later, and put its initdb on PATH'
// Debian and Ubuntu keep the server's programs off PATH, in a folder for each version.
const DEBIAN = '/usr/lib/postgresql'
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : []
const initdb = installed(
  'initdb',
  versions.map((version) => `${DEBIAN}/${version}/bin`),
)

/** Options for a tap test that needs PostgreSQL. With REQUIRE_POSTGRES=1 it is never skipped, so it fails without one. */
export const needsPostgres = { skip: !initdb && process.env.REQUIRE_POSTGRES !== '1' && MISSING }

let cluster
const databases = []

/** The address of the run's cluster. A test file that is run alone starts one, which ends with its process. */
export function clusterUrl() {
  cluster ??= process.env.TEST_CLUSTER ? Promise.resolve(process.env.TEST_CLUSTER) : startCluster()
  return cluster
}

/** The address of a new cluster, for a test that changes its settings. */
export function startCluster() {
  if (!initdb) throw new Error(MISSING)
  // Detached, so that Ctrl-C leaves it the time to clear up.
  const child = spawn(process.execPath, [CLUSTER, dirname(realpathSync(initdb))], {
    detached: true,
    env: { ...process.env, NODE_OPTIONS: '' },
  })
  return new Promise((resolve, reject) => {
    let errors = ''
    child.stderr.on('data', (text) => (errors += text))
    child.on('close', () => reject(new Error(`PostgreSQL did not start: ${errors}`)))
    child.stdout.once('data', (line) => {
      for (const handle of [child, ...child.stdio]) handle.unref()
      resolve(String(line).trim())
    })
  })
}

/** Runs a statement beside the program under test, by default in the cluster's own database. Gives the rows. */
export async function administer(statement, url) {
  const { Client } = await import('pg')
  const client = new Client(url ?? (await clusterUrl()))
  await client.connect()
  return (await client.query(statement).finally(() => client.end())).rows
}

/** The address of a new, empty database. */
export async function newDatabase(options = '') {
  const name = `test_${randomBytes(8).toString('hex')}`
  await administer(`create database ${name} strategy file_copy ${options}`)
  databases.push(name)
  return new URL(name, await clusterUrl()).href
}

/** Drops those that this process made, since each takes megabytes. */
export async function dropDatabases() {
  for (const name of databases.splice(0)) await administer(`drop database if exists ${name} with (force)`)
}
