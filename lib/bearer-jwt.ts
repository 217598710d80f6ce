import type { JSONWebKeySet, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from 'jose'
import { HttpError } from './http-error.js'
import type { ResourceRequest } from './request/request.js'

export interface BearerJwtOptions {
  issuer: string
  audience: string
  /** The issuer's keys: the address of its key set, the set itself, or a jose key function. */
  jwks: string | URL | JSONWebKeySet | JWTVerifyGetKey
}

/** Seconds by which the issuer's clock may differ from ours. */
const CLOCK_TOLERANCE = 30

/** jose's codes for a token that is at fault. Any other failure is in getting the keys. */
const BAD_TOKEN = /^ERR_(?:JWT_|JWS_|JOSE_ALG_|JOSE_NOT_SUPPORTED|JWKS_NO_MATCHING_KEY)/

/**
 * Makes a check for `isAuthorized`. It gives the claims of the request's bearer token, or `undefined` if there is
 * none that this issuer signed for this audience and that has yet to expire. Keys out of reach are 503, not 401.
 * Make it once, outside the class: it keeps the keys that it fetches.
 * @example const claimsOf = bearerJwt({ issuer, audience: 'notes', jwks: `${issuer}jwks` })
 */
export function bearerJwt({
  issuer,
  audience,
  jwks,
}: BearerJwtOptions): (request: Pick<ResourceRequest, 'header'>) => Promise<JWTPayload | undefined> {
  if (!issuer || !audience || !jwks) throw new TypeError('bearerJwt() needs all of issuer, audience and jwks')
  const source = typeof jwks === 'string' ? new URL(jwks) : jwks
  let keys: JWTVerifyGetKey | undefined

  return async (request) => {
    const token = /^Bearer +([\w-]+\.[\w-]+\.[\w-]+)$/i.exec(request.header('authorization') ?? '')?.[1]
    if (!token) return undefined
    const { createLocalJWKSet, createRemoteJWKSet, errors } = await import('jose')
    keys ??=
      typeof source === 'function'
        ? source
        : source instanceof URL
          ? createRemoteJWKSet(source)
          : createLocalJWKSet(source)
    try {
      const checks = { issuer, audience, requiredClaims: ['exp'], clockTolerance: CLOCK_TOLERANCE }
      return await verify(token, keys, checks)
    } catch (error) {
      if (error instanceof errors.JOSEError && BAD_TOKEN.test(error.code)) return undefined
      throw new HttpError(503, `The keys of ${issuer} cannot be had now, so the token cannot be checked`)
    }
  }
}

/** A token need not name its key (RFC 7515 section 4.1.4). Where several could have signed it, each is tried. */
async function verify(token: string, keys: JWTVerifyGetKey, checks: JWTVerifyOptions): Promise<JWTPayload | undefined> {
  const { errors, jwtVerify } = await import('jose')
  try {
    return (await jwtVerify(token, keys, checks)).payload
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error
    for await (const key of error) {
      const verified = await jwtVerify(token, key, checks).catch(() => undefined)
      if (verified) return verified.payload
    }
    return undefined
  }
}
