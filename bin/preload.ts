import { createRequire } from 'node:module'

/**
 * Loads a module of bin/, and all that it imports, before `import()` asks for it. Node reads a graph of several hundred
 * files a third faster, and in less memory, when it does so synchronously.
 */
export function preload(path: string): void {
  if (process.features.require_module) createRequire(import.meta.url)(path)
}
