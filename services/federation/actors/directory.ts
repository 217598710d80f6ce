import { Refusal } from '../../refusal.js'
import type { Iris } from '../iris.js'
import { type Handle, parseHandle } from '../remote/handle.js'
import { objectOf } from '../vocabulary/document.js'
import type { Actors, LocalActor } from './actors.js'

interface Link {
  rel: string
  type?: string
  href: string
}

/** Answers WebFinger's question: who is this? */
export class Directory {
  private readonly written = new WeakMap<LocalActor, string>()

  constructor(
    private readonly actors: Actors,
    private readonly iris: Iris,
  ) {}

  /** Describes, in JSON, the actor that an `acct:` URI or an IRI names. With `relations`, gives only those links. */
  async describe(resource: string, relations: string[]): Promise<string | undefined> {
    const actor = await this.find(resource.trim())
    if (!actor) return undefined
    if (actor.deletedAt !== undefined) throw new Refusal('gone', `The actor ${actor.name} was deleted`)
    if (relations.length > 0) return this.write(actor, ({ rel }) => relations.includes(rel))
    if (!this.written.has(actor))
      this.written.set(
        actor,
        this.write(actor, () => true),
      )
    return this.written.get(actor)
  }

  /** A JSON Resource Descriptor (RFC 7033 section 4.4). */
  private write(actor: LocalActor, isWanted: (link: Link) => boolean): string {
    const links = this.linksOf(actor).filter(isWanted)
    return JSON.stringify({ subject: `acct:${actor.name}@${this.iris.host}`, aliases: [actor.iri], links })
  }

  private find(resource: string): Promise<LocalActor | undefined> | undefined {
    const handle = parseHandle(resource)
    if (handle) return this.findByHandle(handle)
    const iri = URL.parse(resource)?.href
    if (!iri) throw new Refusal('malformed', `resource must be a URI, such as acct:NAME@${this.iris.host}`)
    // The server's own address stands for its instance actor.
    if ([this.iris.instanceActor, this.iris.root, new URL('/', this.iris.root).href].includes(iri)) {
      return this.actors.instance()
    }
    return this.actors.findEvenDeleted(this.iris.actorName(iri) ?? '')
  }

  private findByHandle({ name, host }: Handle): Promise<LocalActor | undefined> | undefined {
    if (host !== this.iris.host && host !== new URL(this.iris.root).hostname) return undefined
    return name.toLowerCase() === this.iris.host ? this.actors.instance() : this.actors.findEvenDeleted(name)
  }

  private linksOf({ iri, profile }: LocalActor): Link[] {
    const icon = objectOf(profile.icon)?.url
    return [
      { rel: 'self', type: 'application/activity+json', href: iri },
      { rel: 'http://webfinger.net/rel/profile-page', type: 'text/html', href: iri },
      ...(typeof icon === 'string' ? [{ rel: 'http://webfinger.net/rel/avatar', href: icon }] : []),
    ].filter(({ type }) => type !== 'text/html' || iri !== this.iris.instanceActor)
  }
}
