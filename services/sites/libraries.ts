import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'

const require = createRequire(import.meta.url)

/**
 * Returns a function that loads a library on first use. Rules are synchronous, so they cannot wait for `lazyImport`.
 * It takes the ES module: the BibTeX parser's CommonJS build does not load, and others' are slower.
 */
export function onFirstUse<Module>(name: string): () => Module {
  let loaded: Module | undefined
  const load = (): Module => {
    const namespace = require(fileURLToPath(import.meta.resolve(name)))
    return namespace.default ?? namespace
  }
  return () => (loaded ??= load())
}
