import type { Cors, ResourceInit } from '../../lib/index.js'
import type { LocalActor } from '../../services/federation/actors/actors.js'
import { BearerResource } from './bearer-auth.js'
import type { ServerContext } from './context.js'

/** A resource owned by the actor that the path names: anyone may read it, and only that actor may write. */
export class ActorResource<
  Params extends { name: string } = { name: string },
  Context extends ServerContext = ServerContext,
> extends BearerResource<Params, Context> {
  /** The actor that the path names, even if it was deleted. */
  protected named: LocalActor | undefined

  /** Names ignore case. With one spelling in `params`, all of an actor's addresses have the same `lockKey`. */
  constructor(init: ResourceInit<Params, Context>) {
    super(init)
    this.params.name = this.params.name.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  }

  /** The actor that the path names, once the resource is known to exist. */
  protected get actor(): LocalActor {
    if (!this.named) throw new Error('The actor is not known before resourceExists')
    return this.named
  }

  /** Is this request for the named actor alone? */
  protected isOwnersOnly(): boolean {
    return !this.request.isSafe
  }

  override cors(): Cors {
    return { origins: '*' }
  }

  override isAuthorized(): boolean {
    return super.isAuthorized() && (!this.readsToken() || this.caller !== undefined || !this.isOwnersOnly())
  }

  override forbidden(): boolean | Promise<boolean> {
    if (this.request.method === 'OPTIONS' || !this.isOwnersOnly()) return false
    return this.caller?.name.toLowerCase() !== this.params.name
  }

  override async resourceExists(): Promise<boolean> {
    this.named = await this.context.actors.findEvenDeleted(this.params.name)
    return this.named !== undefined && this.named.deletedAt === undefined
  }

  override previouslyExisted(): boolean {
    return this.named?.deletedAt !== undefined
  }
}
