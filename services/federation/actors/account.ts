import { excerpt } from '../../text/excerpt.js'
import type { Lookups } from '../activities/rules.js'
import { textOf } from '../vocabulary/document.js'

/** A local or remote actor, as a person would name it. Of one that was never fetched, only the IRI is known. */
export interface Account {
  actor: string
  /** `name@host` */
  handle: string | null
  /** The name that it displays. */
  name: string | null
}

/** Never fetches. */
export async function accountAt({ iris, actors, peers }: Lookups, iri: string): Promise<Account> {
  const local = iris.actorName(iri)
  const { handle = null, document = {} } =
    local === undefined
      ? ((await peers.known(iri)) ?? {})
      : { handle: `${local}@${iris.host}`, document: (await actors.find(local))?.profile }
  return { actor: iri, handle, name: excerpt(textOf(document, 'name'), 100) ?? null }
}
