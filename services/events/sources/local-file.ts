import { createReadStream } from 'node:fs'
import { relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Refusal } from '../../refusal.js'
import type { Document } from '../document.js'
import type { QuerySettings } from '../settings.js'

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
}

/** Reads a query or a calendar that the command line, or a local query, names. It may be a pipe. */
export async function readLocalFile(address: URL, { limits }: QuerySettings): Promise<Document & { base: URL }> {
  let name = address.href
  try {
    const path = fileURLToPath(address)
    name = path.startsWith(process.cwd() + sep) ? relative('', path) : path
    const bytes = Buffer.concat(await createReadStream(address, { end: limits.feed_bytes }).toArray())
    if (bytes.length <= limits.feed_bytes) return { bytes, name, base: address }
  } catch (error) {
    const code = error instanceof Error && 'code' in error ? String(error.code) : 'unknown'
    throw new Refusal('missing', `${name} cannot be read: ${CAUSES[code] ?? code}`, { cause: error })
  }
  throw new Refusal('too-large', `${name} is larger than ${limits.feed_bytes} bytes (limits.feed_bytes)`)
}
