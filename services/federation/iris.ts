import type { Config } from '../config/config.js'

export type ActorPart = 'inbox' | 'outbox' | 'followers' | 'following' | 'liked' | 'featured' | 'proxy' | 'objects'
export type ObjectPart = 'likes' | 'shares' | 'replies'

/** The layout of the IRIs that this server hands out. */
export class Iris {
  readonly root: string
  /** With the port, as in a handle. */
  readonly host: string
  readonly sharedInbox: string
  readonly instanceActor: string
  readonly public: string
  private readonly mediaPath: string | undefined

  constructor(config: Pick<Config, 'root_iri' | 'media_path'>) {
    this.root = config.root_iri
    this.host = new URL(this.root).host
    this.sharedInbox = `${this.root}inbox`
    this.instanceActor = `${this.root}actor`
    this.public = `${this.root}public`
    this.mediaPath = config.media_path?.[0].replace(/^\/+|\/+$/g, '')
  }

  actor(name: string): string {
    return `${this.root}actors/${name}`
  }

  /** The page of the public posts with a hashtag, which is given without its `#`. */
  hashtag(name: string): string {
    return `${this.public}?tag=${encodeURIComponent(name.toLowerCase())}`
  }

  /** Where an actor uploads, unless uploads are off. */
  uploads(name: string): string | undefined {
    return this.mediaPath === undefined ? undefined : `${this.root}${this.mediaPath}/${name}`
  }

  isLocal(iri: string): boolean {
    return iri.startsWith(this.root)
  }

  /** The NAME in `actors/NAME`, if the IRI is just that. */
  actorName(iri: string): string | undefined {
    const prefix = this.actor('')
    const name = iri.startsWith(prefix) ? iri.slice(prefix.length) : ''
    return /^[^/?#]+$/.test(name) ? name : undefined
  }
}

/** An actor's collection or endpoint. `objects` has no route: it lists the actor's posts for our own use. */
export function actorPart(actor: string, part: ActorPart): string {
  return `${actor}/${part}`
}

export function objectPart(object: string, part: ObjectPart): string {
  return `${object},${part}`
}

export function activityIri(actor: string, id: string): string {
  return `${actorPart(actor, 'outbox')}/${encodeURIComponent(id)}`
}

export function objectIri(actor: string, id: string): string {
  return `${actorPart(actor, 'objects')}/${encodeURIComponent(id)}`
}
