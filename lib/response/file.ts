import { open } from 'node:fs/promises'
import { HttpError } from '../http-error.js'
import type { Seekable } from './content.js'

const MISSING = new Set(['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP', 'ERR_INVALID_ARG_VALUE'])

/** Does this error of `node:fs` mean that there is no such file? */
export function isMissing(error: unknown): boolean {
  return MISSING.has(Object(error).code)
}

/**
 * A file to send. Nothing is opened until it is.
 * @example const logo: FileSource = file('logo.png')
 */
export class FileSource {
  constructor(readonly path: string | URL) {}
}

/**
 * For a provider: sends a file as a stream, with its length and ranges. A missing one is 404.
 * @example return { 'image/png': () => file('logo.png') }
 */
export function file(path: string | URL): FileSource {
  return new FileSource(path)
}

/** Length and bytes come from one handle, so they agree even if the file is replaced meanwhile. */
export async function openFile({ path }: FileSource): Promise<Seekable> {
  const missing = (): HttpError => new HttpError(404, 'There is no such file')
  const handle = await open(path).catch((error: unknown) => {
    throw isMissing(error) ? missing() : error
  })
  try {
    const stats = await handle.stat()
    if (!stats.isFile()) throw missing()
    return {
      length: stats.size,
      read: (start, end) => handle.createReadStream({ start, end: end - 1 }),
      close: () => handle.close(),
    }
  } catch (error) {
    await handle.close()
    throw error
  }
}
