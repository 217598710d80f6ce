import { type bearerJwt, HttpError, type ResourceRequest } from '../../lib/index.js'
import type { Actors, LocalActor } from '../../services/federation/actors/actors.js'
import type { Tokens } from '../../services/federation/actors/tokens.js'
import type { RateLimit } from './rate-limit.js'

export interface Issuer {
  claimsOf: ReturnType<typeof bearerJwt>
  /** The claim that holds an actor's name or IRI. */
  actorClaim: string
}

/** Finds the local actor behind a bearer token: one of ours, or a JWT from the configured issuer. */
export class Logins {
  constructor(
    private readonly actors: Actors,
    private readonly tokens: Tokens,
    private readonly issuer: Issuer | undefined,
    private readonly rateLimit: RateLimit,
  ) {}

  /** Gives nothing where no token was sent. A bad one is 401 even for what is public, so that its sender finds out. */
  async of(request: ResourceRequest): Promise<LocalActor | undefined> {
    const token = /^Bearer(?: +(.*))?$/i.exec(request.header('authorization') ?? '')
    if (!token) return undefined
    const actor = (await this.tokens.authenticate(token[1] ?? '')) ?? (await this.byJwt(request))
    if (actor) return actor
    // Only now, so that no one at the same address can lock a valid token out.
    this.rateLimit.count(request)
    throw new HttpError(401, 'The bearer token is not valid: make one with `turnout token add ACTOR NAME`')
  }

  private async byJwt(request: ResourceRequest): Promise<LocalActor | undefined> {
    const claim = this.issuer && (await this.issuer.claimsOf(request))?.[this.issuer.actorClaim]
    if (typeof claim !== 'string') return undefined
    return (await this.actors.findByIri(claim)) ?? this.actors.find(claim)
  }
}
