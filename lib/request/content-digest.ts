import { createHash } from 'node:crypto'
import { type Dictionary, parseDictionary } from 'structured-headers'
import { HttpError } from '../http-error.js'

/** RFC 9530 §5 deprecates the others, and lets a recipient ignore them. */
const ALGORITHMS = ['sha-256', 'sha-512']

/** Passes the content on, and fails at its end if it is not what the Content-Digest field says. */
export async function* verified(chunks: AsyncIterable<Uint8Array>, field: string): AsyncGenerator<Uint8Array> {
  const digests = parse(field)
  const checks = ALGORITHMS.filter((name) => digests.has(name)).map((name) => ({
    name,
    hash: createHash(name.replace('-', '')),
  }))
  for await (const chunk of chunks) {
    for (const { hash } of checks) hash.update(chunk)
    yield chunk
  }
  for (const { name, hash } of checks) {
    const claimed = digests.get(name)?.[0]
    if (!(claimed instanceof ArrayBuffer && hash.digest().equals(new Uint8Array(claimed)))) {
      throw new HttpError(400, `The content does not match the ${name} of its Content-Digest`)
    }
  }
}

function parse(field: string): Dictionary {
  try {
    return parseDictionary(field)
  } catch {
    throw new HttpError(400, 'Content-Digest is malformed: write it as sha-256=:BASE64:')
  }
}
