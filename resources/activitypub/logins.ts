import { bearerJwt, HttpError, type ResourceRequest } from '../../lib/index.js'
import type { Config } from '../../services/config/config.js'
import type { Actors, LocalActor } from '../../services/federation/actors.js'
import type { Tokens } from '../../services/federation/tokens.js'

/** Finds the local actor behind a bearer token: one of ours, or a JWT from the configured issuer. */
export class Logins {
  private readonly claimsOf: ReturnType<typeof bearerJwt> | undefined

  constructor(
    private readonly actors: Actors,
    private readonly tokens: Tokens,
    private readonly auth: Config['auth'],
  ) {
    this.claimsOf = auth && bearerJwt({ issuer: auth.issuer, audience: auth.audience, jwks: auth.jwks_uri })
  }

  /** Gives nothing where no token was sent. A bad one is 401 even for what is public, so that its sender finds out. */
  async of(request: ResourceRequest): Promise<LocalActor | undefined> {
    const token = /^Bearer(?: +(.*))?$/i.exec(request.header('authorization') ?? '')
    if (!token) return undefined
    const actor = (await this.tokens.authenticate(token[1] ?? '')) ?? (await this.byJwt(request))
    if (actor) return actor
    throw new HttpError(401, 'The bearer token is not valid: make one with `turnout token add ACTOR NAME`')
  }

  private async byJwt(request: ResourceRequest): Promise<LocalActor | undefined> {
    const claim = this.auth && (await this.claimsOf?.(request))?.[this.auth.actor_claim]
    if (typeof claim !== 'string') return undefined
    return (await this.actors.findByIri(claim)) ?? this.actors.find(claim)
  }
}
