import type { FetchImplementation, JWTVerifyGetKey } from 'jose'
import type { HttpClient } from '../../net/http-client.js'
import type { SizeLimit } from '../../net/response-body.js'

/** The keys of the identity provider, fetched through our own client. jose decides when to fetch them again. */
export function issuerKeys(http: HttpClient, jwksUri: string, limit: SizeLimit): JWTVerifyGetKey {
  let fetchedAt = 0
  const fetchKeys: FetchImplementation = async (url, { headers, signal }) => {
    const { status, body } = await http.request({ url, headers: () => Object.fromEntries(headers), limit, signal })
    fetchedAt = Date.now()
    return new Response(status === 200 ? body : null, { status })
  }
  const load = async (): Promise<JWTVerifyGetKey> => {
    const { createRemoteJWKSet, customFetch } = await import('jose')
    return createRemoteJWKSet(new URL(jwksUri), { [customFetch]: fetchKeys })
  }
  let keys: Promise<JWTVerifyGetKey> | undefined
  return async (header, token) => {
    // Once the clock is set back, jose would keep its keys until the clock has caught up.
    if (fetchedAt > Date.now()) [keys, fetchedAt] = [undefined, 0]
    keys ??= load()
    return (await keys)(header, token)
  }
}
