import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { checkOpenFiles } from './open-files.js'

/** The loader opens one file at a time. The rest are for other threads, which may open files meanwhile. */
const SPARE_FILES = 16

/**
 * Returns a function that loads a slow module on first use. `parent` is the caller's `import.meta`.
 *
 * Node remembers a failed `import()` until the process ends. So this first checks that files can be opened, and then
 * loads synchronously, which leaves no time for connections to use them up.
 */
export function lazyImport<Module>(specifier: string, parent: ImportMeta): () => Promise<Module> {
  let loaded: Module | undefined
  const load = async (): Promise<Module> => {
    checkOpenFiles(SPARE_FILES)
    const url = parent.resolve(specifier)
    if (process.features.require_module) return createRequire(parent.url)(fileURLToPath(url))
    const namespace = await import(url)
    return namespace.default ?? namespace
  }
  return async () => (loaded ??= await load())
}
