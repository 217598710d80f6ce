import type { Config } from '../../config/config.js'
import { parseHandle, webFinger } from '../../federation/remote/handle.js'
import { documentIn, requireSuccess } from '../../federation/remote/responses.js'
import { SignedClient } from '../../federation/remote/signed-client.js'
import { Refusal } from '../../refusal.js'
import type { Clock } from '../../time/clock.js'
import type { Fediverse } from './activitypub-walk.js'
import type { Client } from './allow-list.js'

/** The fediverse as `turnout query` sees it: with no data folder, it has no key to sign with. */
export function unsignedPeers(http: Client, clock: Clock, config: Config): Fediverse {
  const client = new SignedClient(http, clock, config)
  const limit = { bytes: config.limits.document_bytes, name: 'limits.document_bytes' }
  const headers = (): Record<string, string> => ({ accept: 'application/activity+json' })
  return {
    async locate(text) {
      const handle = parseHandle(text)
      if (!handle) throw new Refusal('invalid', 'It is no handle: write acct:name@host')
      return (await webFinger(client, handle)).iri
    },
    fetch: async (iri) => documentIn(await requireSuccess(http.request({ url: iri, headers, limit }), iri), iri),
  }
}
