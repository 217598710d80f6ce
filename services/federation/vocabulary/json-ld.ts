import { Refusal } from '../../refusal.js'
import { type AsObject, CONTEXT, isObject, objectsOf } from './document.js'
import { loadJsonLd } from './libraries.js'
import type { Provenance } from './provenance.js'
import { MAX_VALUES, unparsable } from './refusals.js'
import { bundledContext } from './terms.js'
import { type GraphNode, treeOf } from './tree.js'

/** The processor copies the whole active context for each one that a document names. */
const MAX_CONTEXTS = 100
/** Values times the length of the contexts: prefixes build on each other, so one value may spell out all of them. */
const MAX_EXPANSION = 20_000_000

/** The part of `jsonld` that we use. Its published types take only documents that are known to be valid. */
interface Processor {
  expand(input: object, options: object): Promise<unknown>
  flatten(input: object, context: undefined, options: object): Promise<unknown>
}

/** Rewrites expanded or aliased JSON-LD in our own terms. */
export async function convertJsonLd(
  json: AsObject | AsObject[],
  provenance: Provenance,
  hasGraph: boolean,
): Promise<AsObject> {
  checkEffort(json)
  const processor: Processor = await loadJsonLd()
  const options = {
    base: provenance.base,
    expandContext: { '@context': CONTEXT },
    documentLoader: async (url: string) => ({ documentUrl: url, document: structuredClone(bundledContext(url)) }),
  }
  try {
    let nodes: GraphNode[] = objectsOf(await processor.expand(json, options))
    let root: unknown
    if (hasGraph) {
      if (nodes.length === 1 && nodes[0]) root = nodes[0]['@id'] ??= provenance.base
      nodes = objectsOf(await processor.flatten(nodes, undefined, options))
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

function checkEffort(json: unknown): void {
  let [contexts, contextLength, values] = [0, 0, 0]
  JSON.stringify(json, (key, value: unknown) => {
    values++
    if (key === '@context') {
      contexts += [value].flat().length
      contextLength += JSON.stringify(value).length
    }
    return value
  })
  if (contexts > MAX_CONTEXTS || values > MAX_VALUES || values * contextLength > MAX_EXPANSION) {
    throw new Refusal(
      'too-large',
      'The document is too large to convert from JSON-LD: use the plain ActivityStreams keys',
    )
  }
}
