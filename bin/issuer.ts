import { bearerJwt } from '../lib/index.js'
import type { Issuer } from '../resources/shared/bearer-auth.js'
import type { Config } from '../services/config/config.js'
import { issuerKeys } from '../services/federation/actors/issuer-keys.js'
import { anyAddress } from '../services/net/addresses.js'
import { HttpClient } from '../services/net/http-client.js'
import { VERSION } from './version.js'

/** The identity provider, if one is configured. The operator chose its address, so that may be a private one. */
export function createIssuer({ auth, limits }: Config): (Issuer & { close(): Promise<void> }) | undefined {
  if (!auth) return undefined
  // Loaded now, while files can surely be opened: Node remembers a failed import.
  void import('jose')
  const http = new HttpClient({ allows: anyAddress, seconds: limits.fetch_seconds, userAgent: `Turnout/${VERSION}` })
  const jwks = issuerKeys(http, auth.jwks_uri, { bytes: limits.document_bytes, name: 'limits.document_bytes' })
  return {
    claimsOf: bearerJwt({ issuer: auth.issuer, audience: auth.audience, jwks }),
    actorClaim: auth.actor_claim,
    close: () => http.close(),
  }
}
