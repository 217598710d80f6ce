import { parseHandle, webFinger } from '../../federation/remote/handle.js'
import { documentIn, success } from '../../federation/remote/responses.js'
import type { SignedClient } from '../../federation/remote/signed-client.js'
import { Refusal } from '../../refusal.js'
import type { Fediverse } from './activitypub-walk.js'
import type { Downloader } from './downloader.js'

/** The fediverse as `turnout query` sees it: with no data folder, it has no key to sign with. */
export function unsignedPeers(client: SignedClient, downloader: Downloader): Fediverse {
  return {
    async locate(text) {
      const handle = parseHandle(text)
      if (!handle) throw new Refusal('invalid', 'It is no handle: write acct:name@host')
      return webFinger(client, handle)
    },
    fetch: async (iri) => documentIn(await success(downloader.activityStreams(iri), iri), iri),
  }
}
