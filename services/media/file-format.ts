import { createReadStream } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { lazyImport } from '../lazy-import.js'
import { Refusal } from '../refusal.js'
import { decodeText } from '../text/decode.js'
import { kindOfTracks } from './containers/tracks.js'

const loadFileType = lazyImport<typeof import('file-type')>('file-type', import.meta)

export const ACCEPTED_RANGES = ['image/*', 'video/*', 'audio/*', 'application/pdf']

export interface FileFormat {
  type: string
  extension: string
}

const HEAD_BYTES = 256 * 1024
/** What may come before the root element: the XML declaration, comments, and a DOCTYPE with its entities. */
const PROLOGUE = /\s+|<\?[\s\S]*?\?>|<!--[\s\S]*?-->|<!DOCTYPE[^>[]*(?:\[[\s\S]*?\]\s*)?>/gy

/** The names that browsers and Mastodon know these formats by. */
const USUAL_NAMES = new Map<string, FileFormat>([
  ['image/apng', { type: 'image/png', extension: 'png' }],
  ['audio/x-m4a', { type: 'audio/mp4', extension: 'm4a' }],
  ['audio/ogg; codecs=opus', { type: 'audio/ogg', extension: 'opus' }],
  ['video/x-m4v', { type: 'video/mp4', extension: 'm4v' }],
])

/** What players and viewers open, but `file-type` misses or misnames, by how it starts. */
const QUIRKS: { start: RegExp; takenFor?: string; format: FileFormat }[] = [
  // Taggers leave padding that the tag's length does not count.
  { start: /^ID3/, format: { type: 'audio/mpeg', extension: 'mp3' } },
  // A script printed a blank line first.
  { start: /^\s+%PDF-\d/, format: { type: 'application/pdf', extension: 'pdf' } },
  // `avif` may be any of the file's brands, not only the first.
  { start: /^.{4}ftyp(.{4})+avif/s, takenFor: 'image/heif', format: { type: 'image/avif', extension: 'avif' } },
]

/** The first bytes of these containers do not show whether there is video, so their tracks are read. */
const CONTAINERS = [
  { video: 'video/mp4', audio: 'audio/mp4' },
  { video: 'video/quicktime', audio: 'audio/mp4' },
  { video: 'video/3gpp', audio: 'audio/3gpp' },
  { video: 'video/3gpp2', audio: 'audio/3gpp2' },
  { video: 'video/webm', audio: 'audio/webm' },
  { video: 'video/matroska', audio: 'audio/matroska' },
]

/** Finds a file's format from its bytes, and refuses one that is not taken. */
export async function formatOf(path: string, declaredType = ''): Promise<FileFormat> {
  const head = await buffer(createReadStream(path, { end: HEAD_BYTES - 1 }))
  const found = isSvg(head) ? { type: 'image/svg+xml', extension: 'svg' } : await binaryFormat(path, head)
  if (!found || !ACCEPTED_RANGES.some((range) => found.type.startsWith(range.replace('*', '')))) {
    const what = head.length === 0 ? 'empty' : found ? `of the type ${found.type}` : 'in no format that is known here'
    throw new Refusal('unsupported', `The file is ${what}: upload an image, a video, a sound or a PDF`)
  }
  const container = CONTAINERS.find(({ video, audio }) => found.type === video || found.type === audio)
  if (!container) return found
  const declared = USUAL_NAMES.get(declaredType)?.type ?? declaredType
  const kind = (await kindOfTracks(path)) ?? (declared === container.audio ? 'audio' : undefined)
  return kind ? { ...found, type: container[kind] } : found
}

async function binaryFormat(path: string, head: Buffer): Promise<FileFormat | undefined> {
  // Some signatures are short: a text that starts with "BMW" is no bitmap, nor one with UTF-16's mark an MP3.
  const isText = head.indexOf('fffe', 'hex') === 0 || head.every((byte) => byte > 8 && (byte < 14 || byte > 31))
  const found = await bySignature(path, head.toString('latin1', 0, 64))
  return isText && !found?.type.startsWith('application/') ? undefined : found
}

async function bySignature(path: string, opening: string): Promise<FileFormat | undefined> {
  const { fileTypeFromFile } = await loadFileType()
  const found = await fileTypeFromFile(path)
  const quirk = QUIRKS.find(({ start, takenFor }) => takenFor === found?.mime && start.test(opening))
  if (quirk || !found) return quirk?.format
  return USUAL_NAMES.get(found.mime) ?? { type: found.mime.toLowerCase(), extension: found.ext }
}

function isSvg(head: Buffer): boolean {
  if (!head.subarray(0, 1024).includes('<')) return false
  return /^<([\w.-]+:)?svg[\s/>]/.test(decodeText(head).replace(PROLOGUE, ''))
}
