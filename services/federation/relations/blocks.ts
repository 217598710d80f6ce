import { hasBlock, selectBlockedDomains } from '../../store/federation/blocks.js'
import type { Reader } from '../../store/store.js'

/** Bounds the query: a host name may have over a hundred labels. */
const MOST_LABELS = 12

/** What a Block of this IRI blocks. A bare origin, such as `https://spam.example/`, means its whole domain. */
export function blockTarget(iri: string): string {
  const url = URL.parse(iri)
  return url && url.href === `${url.origin}/` ? url.host : iri
}

/** The targets that would block this IRI: itself, its host with and without the port, and each domain above. */
export function targetsCovering(iri: string): string[] {
  const url = URL.parse(iri)
  if (!url?.host) return [iri]
  const labels = url.hostname.replace(/\.$/, '').split('.').slice(-MOST_LABELS)
  return [...new Set([iri, url.host, ...labels.map((_, index) => labels.slice(index).join('.'))])]
}

export async function blocks(reader: Reader, actor: string, other: string): Promise<boolean> {
  return actor !== other && hasBlock(reader, actor, targetsCovering(other))
}

/** Those of the IRIs that are in no domain that the actor blocks. Follows outlast such a block for a short while. */
export async function outsideBlockedDomains(reader: Reader, actor: string, iris: string[]): Promise<string[]> {
  const domains = new Set(iris.length > 0 ? await selectBlockedDomains(reader, actor) : [])
  if (domains.size === 0) return iris
  const verdicts = new Map<string, boolean>()
  return iris.filter((iri) => {
    const origin = iri.split('/', 3).join('/')
    if (!verdicts.has(origin)) verdicts.set(origin, !targetsCovering(origin).some((target) => domains.has(target)))
    return verdicts.get(origin)
  })
}
