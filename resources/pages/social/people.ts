import type { LocalActor } from '../../../services/federation/actors/actors.js'
import { type AsObject, objectOf, textOf } from '../../../services/federation/vocabulary/document.js'
import { clipped, excerpt } from '../../../services/text/excerpt.js'
import type { ServerContext } from '../../shared/context.js'
import { COLOURS } from '../colours.js'
import { shownLink } from '../links.js'
import type { Values } from '../rendering/fill.js'
import { imageAddressOf } from './attachments.js'

export type Person = {
  name: string
  handle: string | undefined
  url: string | undefined
  avatar: string | undefined
  /** Shown on `colour` when there is no avatar. */
  initial: string
  colour: number
}

export function localPerson(
  { iris, site }: Pick<ServerContext, 'iris' | 'site'>,
  { iri, name, profile }: LocalActor,
): Person {
  // An upload's own `icon` is its preview, which is much the smaller file.
  const avatar = site.loadable(imageAddressOf(objectOf(profile.icon)?.icon ?? profile.icon))
  return person(iri, profile, name, `@${name}@${iris.host}`, avatar)
}

/** For an actor that was never fetched, only its address is known. */
export async function personAt(context: ServerContext, iri: string): Promise<Person> {
  const local = await context.actors.findByIri(iri)
  if (local) return localPerson(context, local)
  const { document = {}, handle } = (await context.peers.known(iri)) ?? {}
  return person(iri, document, handle?.split('@')[0] ?? iri.replace(/^https?:\/\//, ''), handle && `@${handle}`)
}

export function personCards(context: ServerContext, iris: string[]): Promise<Values[]> {
  return Promise.all(iris.map(async (iri) => ({ person: await personAt(context, iri) })))
}

function person(iri: string, profile: AsObject, fallback: string, handle?: string, avatar?: string): Person {
  const name = excerpt(textOf(profile, 'name'), 100) ?? clipped(fallback, 100)
  return {
    name,
    handle,
    url: shownLink(iri),
    avatar,
    initial: /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? '@',
    colour: [...(handle?.split('@')[1] ?? iri)].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % COLOURS,
  }
}
