import { posix } from 'node:path'

export interface TreeEntry {
  readonly name: string
  readonly isFolder: boolean
  readonly isLink?: boolean
}

/**
 * The files that a build may read: it has no other way to read any. Paths are written with `/`, from the root. One that
 * a document names may also be absolute or start with `../`, and the tree decides whether such a file exists.
 */
export interface SourceTree {
  /** The value of `<stog-dir/>`. */
  readonly root: string
  /** A folder that does not exist is empty. The root is `''`. */
  list(folder: string): readonly TreeEntry[]
  read(path: string): Uint8Array | undefined
}

/** A tree of these files and no others. Its absolute paths start at its own root. */
export function memoryTree(files: Iterable<readonly [string, Uint8Array | string]>): SourceTree {
  const contents = new Map(files)
  const folders = new Map<string, Map<string, TreeEntry>>()
  for (const path of contents.keys()) {
    const names = path.split('/')
    names.forEach((name, index) => {
      const folder = names.slice(0, index).join('/')
      const entries = folders.get(folder) ?? new Map()
      folders.set(folder, entries.set(name, { name, isFolder: index < names.length - 1 }))
    })
  }
  return {
    root: '',
    list: (folder) => [...(folders.get(folder)?.values() ?? [])],
    read(path) {
      const content = contents.get(posix.normalize(path).replace(/^\//, ''))
      return typeof content === 'string' ? Buffer.from(content) : content
    },
  }
}

const LITTER = /~$|^\.#|^#.*#$|^\._|^\.~lock\.|^~\$|\.sw[nop]$|\.kate-swp$|^(\.DS_Store|Thumbs\.db|desktop\.ini)$/i

/** Whether an editor or a file manager left a file of this name behind. */
export function isLitter(name: string): boolean {
  return LITTER.test(name)
}
