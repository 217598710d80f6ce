import { Refusal } from '../../refusal.js'
import type { AsObject } from './document.js'
import { readJson } from './json.js'
import type { Provenance } from './provenance.js'
import { readRdfXml, readTurtle } from './rdf.js'
import { treeOf } from './tree.js'
import { validate } from './validate.js'

type Reader = (text: string, provenance: Provenance) => Promise<AsObject>

const READERS = new Map<string, Reader>([
  ['application/activity+json', readJson],
  ['application/ld+json', readJson],
  ['application/json', readJson],
  ['text/turtle', async (text, provenance) => treeOf(await readTurtle(text, provenance.base), provenance)],
  ['application/rdf+xml', async (text, provenance) => treeOf(await readRdfXml(text, provenance.base), provenance)],
])

/** The media types that `readDocument` takes. */
export const READABLE_TYPES = [...READERS.keys()]

/**
 * Parses and validates a document, or throws a `Refusal` that names the cause. The result has no `@context`, and spells
 * Public in full. It may lack `id` and `type`. A client's own properties get their full IRIs as keys.
 */
export async function readDocument(bytes: Uint8Array, mediaType: string, provenance: Provenance): Promise<AsObject> {
  const read = READERS.get(mediaType.replace(/;.*/s, '').trim().toLowerCase())
  if (!read) throw new Refusal('unsupported', `Cannot read ${mediaType}: send one of ${READABLE_TYPES.join(', ')}`)
  const document = await read(decode(bytes), provenance)
  validate(document, provenance.from)
  return document
}

/** Windows PowerShell saves UTF-16 with a byte order mark, and old XML may declare Latin-1. */
function decode(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, 100)).toString('latin1')
  if (/^<\?xml[^>]*encoding=["']iso-8859-1["']/i.test(start)) return Buffer.from(bytes).toString('latin1')
  const encoding = start.startsWith('\xff\xfe') ? 'utf-16le' : start.startsWith('\xfe\xff') ? 'utf-16be' : 'utf-8'
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch {
    throw new Refusal('malformed', `The document is not valid ${encoding.toUpperCase()}: save it as UTF-8`)
  }
}
