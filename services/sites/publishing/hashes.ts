// Comparing two versions of a site's sources.
import { fingerprintBytes } from '../../fingerprint.js'
import type { Files } from './limits.js'

const MAX_NAMED = 20

/** By path. */
export type Hashes = ReadonlyMap<string, string>

export async function hashesOf(files: Files): Promise<Hashes> {
  const hashes = new Map<string, string>()
  for (const [path, bytes] of files) hashes.set(path, await fingerprintBytes(bytes))
  return hashes
}

/** The paths that only one side has, or whose contents differ. */
export function differing(one: Hashes, other: Hashes): string[] {
  return [...new Set([...one.keys(), ...other.keys()])].filter((path) => one.get(path) !== other.get(path)).sort()
}

/** Paths for a message. */
export function named(paths: readonly string[]): string {
  const rest = paths.length - MAX_NAMED
  return paths.slice(0, MAX_NAMED).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}
