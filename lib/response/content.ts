import type { Eventually } from '../eventually.js'
import { Outcome } from '../outcome.js'
import { mediaType } from '../syntax/media-type.js'
import { EventStream } from './event-stream.js'
import { FileSource, openFile } from './file.js'
import { type Chunks, Source } from './source.js'

/**
 * Bytes of a known length that can be read from any offset, such as an object in a bucket. They get ranges.
 * @example const video: Seekable = { length: size, read: (start, end) => bucket.stream(key, start, end) }
 */
export interface Seekable {
  readonly length: number
  /** Called at most once. `end` is exclusive. */
  read(start: number, end: number): Eventually<AsyncIterable<Uint8Array>>
  /** Called when the response is over, whether or not anything was read. */
  close?(): unknown
}

/** What a provider gave, in the one shape that the rest of the engine handles. */
export interface Content {
  /** The value of Content-Type. */
  readonly type: string
  readonly data: string | Uint8Array | Source
  /** In bytes, if known. */
  readonly length: number | undefined
  readonly isSeekable: boolean
}

export function toContent(value: unknown, type: string): Eventually<Content> {
  const { essence, parameters, form, isJson } = mediaType(type)
  if (form !== 'type') throw new TypeError(`"${type}" is no concrete media type: write one such as 'text/plain'`)
  if (typeof value === 'string') {
    const labelled = essence.startsWith('text/') && !parameters.charset ? `${type}; charset=utf-8` : type
    return { type: labelled, data: value, length: Buffer.byteLength(value), isSeekable: true }
  }
  if (isBytes(value)) return bytesContent(value, type)
  if (isJson) return stringified(value, type)
  throw new TypeError(`The content for ${type} is ${typeof value}: give a string, bytes, a stream or file(path)`)
}

type Bytes = Uint8Array | ArrayBuffer | Blob | FileSource | Chunks | Seekable

function isBytes(value: unknown): value is Bytes {
  if (typeof value !== 'object' || value === null) return false
  if (isChunks(value) || isSeekable(value)) return true
  if (value.constructor === Object || Array.isArray(value)) return false
  return [Uint8Array, ArrayBuffer, Blob, FileSource].some((Class) => value instanceof Class)
}

function bytesContent(value: Bytes, type: string): Eventually<Content> {
  if (value instanceof Uint8Array) return { type, data: value, length: value.length, isSeekable: true }
  if (value instanceof ArrayBuffer) return bytesContent(new Uint8Array(value), type)
  if (value instanceof FileSource) return openFile(value).then((seekable) => bytesContent(seekable, type))
  if (value instanceof Blob) {
    return bytesContent({ length: value.size, read: (start, end) => value.slice(start, end).stream() }, type)
  }
  if (isChunks(value)) {
    const data = Source.ofStream(value, value instanceof EventStream ? value.finish : undefined)
    return { type, data, length: undefined, isSeekable: false }
  }
  return { type, data: Source.ofSeekable(value), length: value.length, isSeekable: true }
}

/** A value that was given no type, as JSON. */
export function serialised(value: unknown): Content {
  if (isBytes(value)) throw new TypeError("Bytes, a file or a stream need their type, as in ok(value, 'text/plain')")
  return stringified(value, 'application/json')
}

/** It gets no ranges, as nothing promises the same bytes twice. */
function stringified(value: unknown, type: string): Content {
  if (value instanceof Outcome)
    throw new TypeError('A provider gives the content itself or seeOther(), not ok() or its like')
  const data: string | undefined = JSON.stringify(value)
  if (data === undefined) throw new TypeError(`The content for ${type} is ${typeof value}: give a value to serialise`)
  return { type, data, length: Buffer.byteLength(data), isSeekable: false }
}

/** Frees what content that will not be sent holds open. */
export function discard(content: Content | undefined): void {
  if (content?.data instanceof Source) content.data.close()
}

function isChunks(value: object): value is Chunks {
  return Symbol.asyncIterator in value
}

function isSeekable(value: object): value is Seekable {
  return 'read' in value && typeof value.read === 'function'
}
