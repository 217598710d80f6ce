// A folder whose files are published, or pulled from the server.
import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { z } from 'zod'
import { fileRefusal } from '../../file-refusal.js'
import { Refusal } from '../../refusal.js'
import { readProjectConfig } from '../config.js'
import { folderTree, RECORD as OUTPUT_RECORD } from '../folder.js'
import { isLitter, type SourceTree } from '../source-tree.js'
import { differing, type Hashes, hashesOf, named } from './hashes.js'
import { checkSizes, checkSourcePaths, type Files, SYNC_RECORD } from './limits.js'

const NEVER_STORED = /^(\.git|node_modules|stog-output)$/i
/** For each site's address, the hash of each source. */
const syncRecord = z.record(z.string(), z.record(z.string(), z.string()))

/** Files that the project ignores are sources too, since a document may include them. `links` were left out. */
export function readFolder(folder: string): { sources: Files; links: string[] } {
  const tree = folderTree(folder)
  const config = readProjectConfig(tree)
  const links: string[] = []
  const walk = (parent: string): string[] =>
    tree.list(parent).flatMap(({ name, isFolder, isLink }) => {
      const path = parent ? `${parent}/${name}` : name
      const isHidden = name.startsWith('.') && name !== '.stog' && config.isIgnored(path)
      if (isHidden || isLitter(name) || NEVER_STORED.test(name) || path === SYNC_RECORD) return []
      if (isLink) links.push(path)
      if (isLink || (isFolder && tree.list(path).some(({ name }) => name.startsWith(OUTPUT_RECORD)))) return []
      return isFolder ? walk(path) : path
    })
  const paths = walk('')
  checkSizes(
    'source',
    paths.map((path) => ({ path, size: statSync(join(tree.root, path)).size })),
  )
  return { sources: readFiles(tree, paths), links }
}

/** The sources of the site at `url`, as this folder last pulled or published them. */
export function lastSeen(folder: string, url: string): Hashes {
  return new Map(Object.entries(readRecord(folder)[url] ?? {}))
}

export async function recordSeen(folder: string, url: string, sources: Files): Promise<void> {
  const record = { ...readRecord(folder), [url]: Object.fromEntries(await hashesOf(sources)) }
  writing(folder, () => writeFile(join(folder, SYNC_RECORD), `${JSON.stringify(record, null, 2)}\n`))
}

/** Brings the stored sources into a folder. A file that was edited only here is kept; one edited on both sides stops it. */
export async function pullInto(
  folder: string,
  url: string,
  sources: Files,
): Promise<Record<'written' | 'removed' | 'kept', string[]>> {
  checkSourcePaths([...sources.keys()])
  writing(folder, () => mkdirSync(folder, { recursive: true }))
  const [stored, seen] = [await hashesOf(sources), lastSeen(folder, url)]
  const local = await hashesOf(readFiles(folderTree(folder), new Set([...stored.keys(), ...seen.keys()])))
  const paths = differing(stored, local)
  const kept = paths.filter((path) => local.has(path) && local.get(path) !== seen.get(path))
  const clashes = kept.filter((path) => stored.get(path) !== seen.get(path))
  if (clashes.length > 0) {
    const remedy = 'move them away, or pull into another folder'
    throw new Refusal(
      'conflict',
      `Nothing was pulled, since edits in ${folder} would be lost (${named(clashes)}): ${remedy}`,
    )
  }
  const taken = paths.filter((path) => !kept.includes(path))
  const [written, removed] = [taken.filter((path) => stored.has(path)), taken.filter((path) => !stored.has(path))]
  writing(folder, () => {
    for (const path of removed) rmSync(join(folder, path))
    for (const path of written) writeFile(join(folder, path), sources.get(path) ?? '')
  })
  await recordSeen(folder, url, sources)
  return { written, removed, kept }
}

function readFiles(tree: SourceTree, paths: Iterable<string>): Files {
  const files = new Map<string, Uint8Array>()
  for (const path of paths) {
    const bytes = tree.read(path)
    if (bytes) files.set(path, bytes)
  }
  return files
}

/** A damaged record counts as none, with which nothing is overwritten on either side. */
function readRecord(folder: string): z.infer<typeof syncRecord> {
  const bytes = folderTree(folder).read(SYNC_RECORD)
  try {
    const record = syncRecord.parse(JSON.parse(new TextDecoder().decode(bytes)))
    for (const hashes of Object.values(record)) checkSourcePaths(Object.keys(hashes))
    return record
  } catch {
    return {}
  }
}

function writeFile(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

function writing(folder: string, write: () => void): void {
  try {
    write()
  } catch (error) {
    throw fileRefusal(error, `Cannot write to ${folder}`)
  }
}
