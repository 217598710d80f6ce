import { readdirSync } from 'node:fs'
import { join } from 'node:path'

const root = process.env.CORPUS_DIR

/** Options for a tap test that reads the corpus of other programs' files. */
export const needsCorpus = { skip: !root && 'CORPUS_DIR is not set' }

export function corpusPath(...parts) {
  return join(root, ...parts)
}

/** The paths of all files below a folder of the corpus. */
export function corpusFiles(folder) {
  return readdirSync(corpusPath(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort()
}
