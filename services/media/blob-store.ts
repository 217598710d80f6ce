import { randomBytes } from 'node:crypto'
import { Refusal } from '../refusal.js'

/** A whole file on this machine. `hash` is its SHA-256, in hex. */
export interface LocalFile {
  path: string
  size: number
  hash: string
}

/** The bytes from `start` up to, but without, `end`. */
export interface Span {
  start: number
  end: number
}

/** Where the bytes of uploads live. What is under a key never changes. Failures are refusals. */
export interface BlobStore {
  /** Resolves once the bytes are whole and durable. The file may be moved away. */
  put(key: string, file: LocalFile): Promise<void>
  /** All of the bytes, or a span of them. The caller reads them, or stops the iteration. */
  read(key: string, span?: Span): Promise<AsyncIterable<Uint8Array>>
  /** Does nothing if the key holds nothing. */
  delete(key: string): Promise<void>
}

/** The key holds nothing, though the store is there. */
export class MissingBlob extends Refusal {
  constructor(place: string) {
    super(
      'unavailable',
      `The file's bytes are not in ${place}: they were replaced just now, stored under another configuration, or lost`,
    )
  }
}

/** The key may not be read, or it holds nothing: Amazon tells which only to those who may list the bucket. */
export class DeniedBlob extends Refusal {
  constructor(message: string) {
    super('unavailable', `${message}. Amazon also answers so for a missing file, unless the key has s3:ListBucket`)
  }
}

/** No key is used twice, so a slow removal on one server cannot hit the same bytes stored anew by another. */
export function freshKey({ hash }: LocalFile): string {
  return `${hash.slice(0, 2)}/${hash}-${randomBytes(8).toString('hex')}`
}

export function hashInKey(key: string): string {
  return key.slice(key.indexOf('/') + 1, key.indexOf('-'))
}
