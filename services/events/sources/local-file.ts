import { createReadStream } from 'node:fs'
import { relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { errorCode } from '../../error-code.js'
import { fileRefusal } from '../../file-refusal.js'
import { Refusal } from '../../refusal.js'
import type { Document } from '../readers/detect.js'
import type { QuerySettings } from '../settings.js'

/** Reads a query or a calendar that the command line, or a local query, names. It may be a pipe. */
export async function readLocalFile(address: URL, { limits }: QuerySettings): Promise<Document & { base: URL }> {
  let name = address.href
  try {
    const path = fileURLToPath(address)
    name = path.startsWith(process.cwd() + sep) ? relative('', path) : path
    const bytes = Buffer.concat(await createReadStream(address, { end: limits.feed_bytes }).toArray())
    if (bytes.length <= limits.feed_bytes) return { bytes, name, base: address }
  } catch (error) {
    const failed = `${name} cannot be read`
    const known = fileRefusal(error, failed)
    throw known instanceof Refusal ? known : new Refusal('missing', `${failed}: ${errorCode(error)}`, { cause: error })
  }
  throw new Refusal('too-large', `${name} is larger than ${limits.feed_bytes} bytes (limits.feed_bytes)`)
}
