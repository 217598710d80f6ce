import { Refusal } from '../../refusal.js'
import { type AsObject, CONTEXT, isObject, objectsOf } from './document.js'
import type { Provenance } from './provenance.js'
import { unparsable } from './refusals.js'
import { bundledContext } from './terms.js'
import { type GraphNode, treeOf } from './tree.js'

/** The processor copies the whole active context for each one that a document names. */
const MAX_CONTEXTS = 100

/** The part of `jsonld` that we use. Its published types describe an older release. */
interface Processor {
  expand(input: unknown, options: object): Promise<GraphNode[]>
  flatten(input: unknown, context: null, options: object): Promise<GraphNode[]>
}

/** Rewrites expanded or aliased JSON-LD in our own terms. */
export async function convertJsonLd(
  json: AsObject | AsObject[],
  provenance: Provenance,
  hasGraph: boolean,
): Promise<AsObject> {
  if (countContexts(json) > MAX_CONTEXTS) {
    throw new Refusal('invalid', `The document has more than ${MAX_CONTEXTS} entries under @context`)
  }
  const processor = (await import('jsonld')).default as unknown as Processor
  const options = {
    base: provenance.base,
    expandContext: { '@context': CONTEXT },
    documentLoader: async (url: string) => ({ documentUrl: url, document: structuredClone(bundledContext(url)) }),
  }
  try {
    let nodes = await processor.expand(json, options)
    let root: unknown
    if (hasGraph) {
      if (nodes.length === 1 && nodes[0]) root = nodes[0]['@id'] ??= provenance.base
      nodes = await processor.flatten(nodes, null, options)
    }
    const document = treeOf(nodes, provenance, root)
    if (isObject(json)) keepNulls(json, document)
    return document
  } catch (error) {
    throw unparsable('JSON-LD', error)
  }
}

/** Expansion drops `null`, by which a client's Update removes a property (ActivityPub section 6.3.1). */
function keepNulls(original: AsObject, converted: AsObject): void {
  for (const [key, value] of Object.entries(original)) {
    if (value === null && key !== '@context' && !(key in converted)) converted[key] = null
  }
  const [inner] = objectsOf(original.object)
  if (!inner) return
  // An object of which only the id is left was taken for a reference.
  if (typeof converted.object === 'string' && Object.values(inner).includes(null)) {
    converted.object = { id: converted.object }
  }
  if (isObject(converted.object)) keepNulls(inner, converted.object)
}

function countContexts(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  const own = '@context' in value ? [value['@context']].flat().length : 0
  return Object.values(value).reduce((sum: number, item) => sum + countContexts(item), own)
}
