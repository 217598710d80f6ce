import { type bearerJwt, HttpError, type ResourceRequest } from '../../lib/index.js'
import type { Actors, LocalActor } from '../../services/federation/actors/actors.js'
import type { Tokens } from '../../services/federation/actors/tokens.js'
import type { ServerContext } from './context.js'
import { ServerResource } from './server-resource.js'

export interface Issuer {
  claimsOf: ReturnType<typeof bearerJwt>
  /** The claim that holds an actor's name or IRI. */
  actorClaim: string
}

/** Finds the local actor behind a bearer token: one of ours, or a JWT from the configured issuer. */
export class BearerAuth {
  constructor(
    private readonly actors: Actors,
    private readonly tokens: Tokens,
    private readonly issuer: Issuer | undefined,
  ) {}

  /** Returns nothing where no token was sent. */
  async check(request: ResourceRequest): Promise<LocalActor | 'invalid' | undefined> {
    const token = /^Bearer(?: +(.*))?$/i.exec(request.header('authorization') ?? '')
    if (!token) return undefined
    return (await this.tokens.authenticate(token[1] ?? '')) ?? (await this.byJwt(request)) ?? 'invalid'
  }

  private async byJwt(request: ResourceRequest): Promise<LocalActor | undefined> {
    const claim = this.issuer && (await this.issuer.claimsOf(request))?.[this.issuer.actorClaim]
    if (typeof claim !== 'string') return undefined
    return (await this.actors.findByIri(claim)) ?? this.actors.find(claim)
  }
}

/** A resource that knows its client by a bearer token. Only requests without a valid one count against the rate limit. */
export class BearerResource<
  Params = Record<never, never>,
  Context extends ServerContext = ServerContext,
> extends ServerResource<Params, Context> {
  /** The actor whose token came with the request. */
  protected caller: LocalActor | undefined
  private hasBadToken = false

  protected readsToken(): boolean {
    return this.request.method !== 'OPTIONS'
  }

  /** Does this request count against the rate limit if it has no token at all? */
  protected countsStrangers(): boolean {
    return false
  }

  /** The token is checked first, so that no one at the same address can lock a valid one out. */
  override async rateLimited(): Promise<boolean> {
    if (!this.readsToken()) return false
    const found = await this.context.auth.check(this.request)
    if (found === 'invalid') this.hasBadToken = true
    else this.caller = found
    if (this.hasBadToken || (!found && this.countsStrangers())) this.context.rateLimit.count(this.request)
    return false
  }

  /** A bad token is 401 even for what is public, so that its sender finds out. */
  override isAuthorized(): boolean {
    if (!this.hasBadToken) return true
    throw new HttpError(401, 'The bearer token is not valid: make one with `turnout token add ACTOR NAME`')
  }
}
