import { dirname, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { Refusal } from '../../refusal.js'

const REMOTE = new Set(['http:', 'https:', 'webcal:', 'webcals:', 'acct:'])
/** RFC 9110 §4.1 asks no server to take more. */
const LONGEST = 8000
/** One letter before a colon is a Windows drive. */
const HAS_SCHEME = /^[a-z][a-z\d+.-]+:/i

/** Where a source is. `base` is where the query came from: only a query in a local file may name local files. */
export function parseAddress(text: string, base?: URL): URL {
  const written = text.trim().replace(/^(?:acct:)?@(?=[^@/\s]+@[^@/\s]+$)/i, 'acct:')
  if (written.length > LONGEST) {
    throw new Refusal('malformed', `a source's address is longer than the limit of ${LONGEST} characters`)
  }
  const isLocal = base?.protocol === 'file:'
  if (isLocal && written && !HAS_SCHEME.test(written)) {
    return pathToFileURL(resolve(dirname(fileURLToPath(base)), written))
  }
  const url = written ? URL.parse(written, base?.href) : null
  if (url && (REMOTE.has(url.protocol) || (isLocal && url.protocol === 'file:'))) return url
  const files = isLocal ? 'or name a file' : 'and only `turnout query` reads local files'
  throw new Refusal('malformed', `a source's address must start with https:, http:, webcal: or acct:, ${files}`)
}
