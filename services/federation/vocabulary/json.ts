import { Refusal } from '../../refusal.js'
import { ADDRESSING, type AsObject, isObject, isPublic, PUBLIC, valuesOf } from './document.js'
import { convertJsonLd } from './json-ld.js'
import type { Provenance } from './provenance.js'
import { MAX_ABBREVIATED, MAX_DEPTH, tooDeep, unparsable } from './refusals.js'
import { expandPrefix, isActivityStreamsContext, nameOf, TERMS } from './terms.js'

/** With these, a JSON-LD processor sees another activity than a reader of the keys does. */
const GRAPH_KEYWORDS = new Set(['@graph', '@included', '@reverse'])
const ADDRESSING_KEYS = new Set<string>(ADDRESSING)

/** Reads ordinary ActivityStreams by its keys, and hands only what needs it to the far slower JSON-LD processor. */
export async function readJson(text: string, provenance: Provenance): Promise<AsObject> {
  const json = parse(text)
  if (!isObject(json) && !(Array.isArray(json) && json.every(isObject))) {
    throw new Refusal('invalid', 'The document must be a JSON object')
  }
  const survey = new DocumentScan(provenance.from)
  survey.visit(json, 1, true)
  if (Array.isArray(json) || survey.needsConversion) return convertJsonLd(json, provenance, survey.hasGraph)
  for (const holder of survey.contextHolders) delete holder['@context']
  return json
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    throw unparsable('JSON', error)
  }
}

/** One walk over a document. It bounds the depth, spells out Public, and finds whether the keys can be taken as they are. */
class DocumentScan {
  needsConversion = false
  hasGraph = false
  readonly contextHolders: AsObject[] = []
  /** What the document's own contexts define. It has no prototype, since the keys are a stranger's. */
  private readonly own: AsObject = Object.create(null)

  constructor(private readonly from: Provenance['from']) {}

  /** `isVocabulary` is false inside an extension's property, whose value may have any shape. */
  visit(value: unknown, depth: number, isVocabulary: boolean): void {
    if (typeof value !== 'object' || value === null) return
    if (depth > MAX_DEPTH) throw tooDeep()
    if (Array.isArray(value)) for (const item of value) this.visit(item, depth + 1, isVocabulary)
    else if (isObject(value)) this.visitObject(value, depth, isVocabulary)
  }

  private visitObject(object: AsObject, depth: number, isVocabulary: boolean): void {
    if ('@context' in object) this.readContext(object, depth)
    for (const key in object) {
      if (key === '@context') continue
      const value = object[key]
      const meaning = this.meaningOf(key)
      if (GRAPH_KEYWORDS.has(meaning)) this.noteGraph(meaning)
      if (isVocabulary && this.isRespelled(key, meaning)) this.needsConversion = true
      if (key === 'type' && isVocabulary && valuesOf(value).some((type) => this.isRespelledType(type))) {
        this.needsConversion = true
      }
      if (ADDRESSING_KEYS.has(key)) object[key] = Array.isArray(value) ? value.map(spellPublic) : spellPublic(value)
      this.visit(value, depth + 1, isVocabulary && TERMS.has(key))
    }
  }

  private readContext(holder: AsObject, depth: number): void {
    this.contextHolders.push(holder)
    checkContext(holder['@context'], depth + 1)
    const contexts = valuesOf(holder['@context'])
    if (!contexts.every((context) => typeof context === 'string' || isObject(context))) {
      throw new Refusal('invalid', '@context must be an IRI, an object or a list of them')
    }
    const inline = contexts.filter(isObject)
    for (const context of inline) Object.assign(this.own, context)
    if (depth > 1 || contexts.length === 0 || contexts.some(isActivityStreamsContext)) return
    if (inline.length > 0) this.needsConversion = true
    else if (this.from === 'client') {
      throw new Refusal('invalid', '@context must include https://www.w3.org/ns/activitystreams')
    }
  }

  /** The IRI or keyword that a key stands for; the key itself where nothing defines it. */
  private meaningOf(key: string): string {
    const definition = this.own[key]
    if (definition === undefined) {
      const vocabulary = this.own['@vocab']
      const byDefault = typeof vocabulary === 'string' && !/[:@]/.test(key) ? vocabulary + key : undefined
      return TERMS.get(key)?.iri ?? byDefault ?? expandPrefix(key, this.own)
    }
    if (isObject(definition) && '@reverse' in definition) return '@reverse'
    const target = isObject(definition) ? definition['@id'] : definition
    return expandPrefix(typeof target === 'string' ? target : key, this.own)
  }

  private isRespelled(key: string, meaning: string): boolean {
    const ours = TERMS.get(key)?.iri
    if (meaning === ours) return false
    // A client's own terms must outlive its context, which we do not keep.
    if (this.from === 'client' && meaning !== key) return true
    return ours === undefined && (meaning.startsWith('@') || isCore(meaning))
  }

  private isRespelledType(type: unknown): boolean {
    return typeof type === 'string' && this.isRespelled(type, this.meaningOf(type))
  }

  private noteGraph(keyword: string): void {
    if (this.from === 'server') throw new Refusal('invalid', `${keyword} is not taken from other servers`)
    this.hasGraph = true
    this.needsConversion = true
  }
}

/** Mobilizon writes `ical:status` beside `status`, which is no reason to convert. */
function isCore(iri: string): boolean {
  return /^https?:\/\/(www\.w3\.org\/ns|w3id\.org\/security)/.test(iri) && nameOf(iri) !== undefined
}

function spellPublic(address: unknown): unknown {
  return isPublic(address) ? PUBLIC : address
}

function checkContext(value: unknown, depth: number): void {
  if (typeof value === 'string' && value.length > MAX_ABBREVIATED) {
    throw new Refusal('too-large', `An IRI in @context is longer than ${MAX_ABBREVIATED} characters`)
  }
  if (typeof value !== 'object' || value === null) return
  if (depth > MAX_DEPTH) throw tooDeep()
  for (const item of Object.values(value)) checkContext(item, depth + 1)
}
