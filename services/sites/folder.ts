// A site's sources and output as folders on disk.
import { mkdirSync, readdirSync, readFileSync, realpathSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { errorCode } from '../error-code.js'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import type { BuiltFile, BuiltSite } from './build.js'
import type { Problem } from './problems.js'
import type { SourceTree, TreeEntry } from './source-tree.js'

/** Lists what builds have written to a folder, so that `--clean` removes nothing else. */
export const RECORD = '.site-files'
const ABSENT = new Set<unknown>(['ENOENT', 'ENOTDIR', 'EISDIR', 'ELOOP', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'])

export function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

function unlessAbsent<Result>(path: string, read: () => Result): Result | undefined {
  try {
    return read()
  } catch (error) {
    if (ABSENT.has(errorCode(error))) return undefined
    throw fileRefusal(error, `Cannot read ${path}`)
  }
}

function realPath(path: string): string {
  return unlessAbsent(path, () => realpathSync(path)) ?? resolve(path)
}

/** The user's own folder, less the folder `output`. As in Stog, its documents may include any file of the machine. */
export function folderTree(folder: string, output?: string): SourceTree {
  const root = realPath(folder)
  if (!unlessAbsent(root, () => statSync(root))?.isDirectory()) {
    throw new Refusal('missing', `There is no folder ${folder}`, { hint: `turnout site init ${folder} starts a site` })
  }
  const skipped = output && realPath(output)
  if (skipped === root)
    throw new Refusal('invalid', `The output would replace the sources in ${folder}; choose another`)
  return {
    root,
    list(name) {
      const path = join(root, name)
      const entries = unlessAbsent(path, () => readdirSync(path, { withFileTypes: true })) ?? []
      return entries.flatMap((entry): TreeEntry | [] => {
        const inner = join(path, entry.name)
        const isLink = entry.isSymbolicLink()
        const kind = isLink ? unlessAbsent(inner, () => statSync(inner)) : entry
        if (kind?.isFile()) return { name: entry.name, isFolder: false, isLink }
        const isLoop = isLink && isWithin(realPath(path), realPath(inner))
        return kind?.isDirectory() && !isLoop && inner !== skipped ? { name: entry.name, isFolder: true, isLink } : []
      })
    },
    read: (name) => unlessAbsent(name, () => readFileSync(resolve(root, name))),
  }
}

export function contentOf(file: BuiltFile): string | Uint8Array {
  if ('text' in file) return file.text
  const bytes = file.tree.read(file.source)
  if (!bytes) throw new Refusal('missing', `${file.source} was removed during the build`)
  return bytes
}

export interface WriteOptions {
  /** The folders of the sources, in which nothing is written unless the output folder is there. */
  readonly roots: readonly string[]
  /** Removes what an earlier build wrote and this one did not. */
  readonly clean?: boolean
  /** Each language has its own record, since several are built into one folder. */
  readonly language?: string
}

/** Writes a built site. A file that cannot be written is an error in the result, and the others are still written. */
export function writeSite({ files, spoiled }: BuiltSite, folder: string, options: WriteOptions): Problem[] {
  const output = realPath(folder)
  const guarded = options.roots.filter((root) => isWithin(root, output))
  const record = join(output, options.language ? `${RECORD}.${options.language}` : RECORD)
  const earlier = unlessAbsent(record, () => readFileSync(record, 'utf8'))?.split('\n') ?? []
  // A page with a mistake keeps its last good version.
  const kept = new Set([...files.keys(), ...earlier.filter((path) => !options.clean || spoiled.includes(path))])
  kept.delete('')
  try {
    mkdirSync(output, { recursive: true })
    for (const path of earlier) if (path && !kept.has(path)) removeFile(join(output, path), output)
    writeFileSync(record, [...kept].sort().join('\n'))
  } catch (error) {
    throw fileRefusal(error, `Cannot write to ${folder}`)
  }
  const problems: Problem[] = []
  const folders = new Set<string>()
  for (const [path, file] of files) {
    const target = join(output, path)
    try {
      if (guarded.some((root) => isWithin(target, root))) throw new Error('it is among the sources')
      if (!folders.has(dirname(target))) mkdirSync(dirname(target), { recursive: true })
      folders.add(dirname(target))
      writeFileSync(target, contentOf(file))
    } catch (error) {
      const cause = fileRefusal(error, 'not written')
      problems.push({ severity: 'error', message: `${target}: ${cause instanceof Error ? cause.message : cause}` })
    }
  }
  return problems
}

/** Also removes the folders that this leaves empty. */
function removeFile(path: string, output: string): void {
  let folder = dirname(path)
  if (!isWithin(realPath(folder), output) || !unlessAbsent(path, () => statSync(path))?.isFile()) return
  rmSync(path)
  for (; folder !== output && readdirSync(folder).length === 0; folder = dirname(folder)) rmdirSync(folder)
}
