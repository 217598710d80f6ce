import { unescape as percentDecode } from 'node:querystring'
import { Refusal } from '../../refusal.js'
import type { Iris } from '../iris.js'
import { type Handle, parseHandle } from '../remote/handle.js'
import { idOf, objectOf } from '../vocabulary/document.js'
import type { Actors, LocalActor } from './actors.js'

interface Link {
  rel: string
  type?: string
  href: string
}

/** Answers WebFinger's question: who is this? */
export class Directory {
  private readonly jsonCache = new WeakMap<LocalActor, string>()

  constructor(
    private readonly actors: Actors,
    private readonly iris: Iris,
  ) {}

  /** Describes, in JSON, the actor that an `acct:` URI or an IRI names. With `relations`, gives only those links. */
  async describe(resource: string, relations: string[]): Promise<string | undefined> {
    const actor = await this.find(resource.trim())
    if (!actor) return undefined
    if (actor.deletedAt !== undefined) throw new Refusal('gone', `The actor ${actor.name} was deleted`)
    if (relations.length > 0) return this.write(actor, relations)
    const whole = this.jsonCache.get(actor) ?? this.write(actor)
    this.jsonCache.set(actor, whole)
    return whole
  }

  /** A JSON Resource Descriptor (RFC 7033 section 4.4). */
  private write(actor: LocalActor, relations?: string[]): string {
    const links = this.linksOf(actor).filter(({ rel }) => relations?.includes(rel) ?? true)
    return JSON.stringify({ subject: `acct:${actor.name}@${this.iris.host}`, aliases: [actor.iri], links })
  }

  private find(resource: string): Promise<LocalActor | undefined> | undefined {
    const handle = parseHandle(resource)
    // Only the instance actor's handle has a colon in its name. In any other name, a colon ends a URI scheme.
    if (handle && (!handle.name.includes(':') || handle.name === handle.host)) return this.findByHandle(handle)
    const iri = URL.parse(resource)?.href
    if (!iri || iri.startsWith('acct:')) {
      throw new Refusal('malformed', `resource must be a URI, such as acct:NAME@${this.iris.host}`)
    }
    // The server's own address resolves to its instance actor.
    if ([this.iris.instanceActor, this.iris.root, new URL('/', this.iris.root).href].includes(iri)) {
      return this.actors.instance()
    }
    return this.actors.findEvenDeleted(this.iris.actorName(iri) ?? '')
  }

  private findByHandle({ name: escaped, host }: Handle): Promise<LocalActor | undefined> | undefined {
    if (host !== this.iris.host && host !== new URL(this.iris.root).hostname) return undefined
    const name = percentDecode(escaped)
    return name.toLowerCase() === this.iris.host ? this.actors.instance() : this.actors.findEvenDeleted(name)
  }

  private linksOf({ iri, profile }: LocalActor): Link[] {
    const icon = idOf(objectOf(profile.icon)?.url ?? profile.icon)
    return [
      { rel: 'self', type: 'application/activity+json', href: iri },
      { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: iri },
      ...(icon ? [{ rel: 'http://webfinger.net/rel/avatar', href: icon }] : []),
    ].filter(({ type }) => type !== 'text/html' || iri !== this.iris.instanceActor)
  }
}
