// What a site on the server may be.
import { Refusal } from '../../refusal.js'

const MiB = 2 ** 20
const MAX_PATH_BYTES = 1024

export const MAX_FILE_BYTES = 20 * MiB
export const BUILD_LIMITS = { seconds: 60, heapMiB: 512 }

const TOTALS = {
  source: { files: 5000, bytes: 100 * MiB },
  built: { files: 20_000, bytes: 200 * MiB },
}

/** Where a folder notes what it last pulled or published. It is no source. */
export const SYNC_RECORD = '.stog/published.json'

/** Files by their paths. */
export type Files = ReadonlyMap<string, Uint8Array>

export function checkSizes(kind: keyof typeof TOTALS, files: readonly { path: string; size: number }[]): void {
  const most = TOTALS[kind]
  const tooLarge = (reason: string): Refusal => new Refusal('too-large', reason)
  if (files.length > most.files) throw tooLarge(`The site has more than the limit of ${most.files} ${kind} files`)
  for (const { path, size } of files) {
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) {
      throw tooLarge(`The path ${path.slice(0, 60)}… is longer than the limit of ${MAX_PATH_BYTES} bytes`)
    }
    if (size > MAX_FILE_BYTES) {
      throw tooLarge(`${path} is larger than the limit of ${MAX_FILE_BYTES / MiB} MiB; upload it, and link to it`)
    }
  }
  if (files.reduce((sum, { size }) => sum + size, 0) > most.bytes) {
    const limit = `the limit of ${most.bytes / MiB} MiB`
    throw tooLarge(`The site's ${kind} files are larger than ${limit}; upload photos and videos, and link to them`)
  }
}

/** `site pull` writes these paths to disk, so none may leave the folder, give git a program to run, or be a folder too. */
export function checkSourcePaths(paths: readonly string[]): void {
  const all = new Set(paths)
  for (const path of paths) {
    const names = path.split('/')
    if (/[\\\p{Cc}]/u.test(path) || names.some((name) => /^(\.{0,2}|\.git)$/i.test(name)) || path === SYNC_RECORD) {
      throw new Refusal('invalid', `${JSON.stringify(path)} cannot be the path of a source; write one like posts/a.md`)
    }
    const folder = names.map((_, index) => names.slice(0, index).join('/')).find((start) => all.has(start))
    if (folder) throw new Refusal('conflict', `${folder} cannot be both a file and the folder of ${path}`)
  }
}
