import {
  ATOM_NAMESPACE,
  CONTENT_NAMESPACE,
  DUBLIN_CORE_NAMESPACE,
  EVENT_NAMESPACE,
  MEDIA_NAMESPACE,
  RSS_EVENT_MODULE_NAMESPACE,
} from './element.js'

/** The prefixes that one element declares, within those of its ancestors. */
export interface Scope {
  declared: ReadonlyMap<string, string>
  outer: Scope | undefined
}

/** What a prefix means in a feed that forgot to declare it. */
const CUSTOMARY: ReadonlyMap<string, string> = new Map([
  ['', ''],
  ['ev', EVENT_NAMESPACE],
  ['atom', ATOM_NAMESPACE],
  ['content', CONTENT_NAMESPACE],
  ['dc', DUBLIN_CORE_NAMESPACE],
  ['media', MEDIA_NAMESPACE],
])

/** RSS 0.90, RSS 1.0 and some RSS 2.0 feeds put RSS's own elements in a namespace. */
const RSS_ITSELF =
  /^(purl\.org\/(rss\/1\.0|net\/rss1\.1)|(my|channel)\.netscape\.com\/|backend\.userland\.com\/rss2?|blogs\.law\.harvard\.edu\/tech\/rss)(rdf.*)?$/

const KNOWN: ReadonlyMap<string, string> = new Map(
  [...CUSTOMARY.values(), RSS_EVENT_MODULE_NAMESPACE].map((namespace) => [normalised(namespace), namespace]),
)

export function scopeWithin(outer: Scope | undefined, attributes: Readonly<Record<string, string>>): Scope | undefined {
  let declared: Map<string, string> | undefined
  for (const name in attributes) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue
    const essence = normalised(attributes[name] ?? '')
    declared ??= new Map()
    declared.set(name.slice('xmlns:'.length), RSS_ITSELF.test(essence) ? '' : (KNOWN.get(essence) ?? essence))
  }
  return declared ? { declared, outer } : outer
}

export function resolveName(tag: string, innermost: Scope | undefined): { namespace: string; name: string } {
  const colon = tag.indexOf(':')
  const prefix = tag.slice(0, Math.max(colon, 0))
  const name = tag.slice(colon + 1)
  for (let scope = innermost; scope; scope = scope.outer) {
    const namespace = scope.declared.get(prefix)
    if (namespace !== undefined) return { namespace, name }
  }
  return { namespace: CUSTOMARY.get(prefix) ?? prefix, name }
}

/** People retype a namespace with https, in another case, or without its last character. */
function normalised(namespace: string): string {
  return namespace
    .trim()
    .toLowerCase()
    .replace(/^https?:\/\/|[#/]$/g, '')
}
