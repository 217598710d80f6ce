import { createPublicKey, type KeyObject } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { optionally, Refusal } from '../../refusal.js'
import { selectBlockersAt } from '../../store/federation/blocks.js'
import type { Reader } from '../../store/store.js'
import { findRemoteKey } from '../../store/transport/remote-actors.js'
import type { Clock } from '../../time/clock.js'
import { blocks } from '../relations/blocks.js'
import { cavage } from '../signatures/cavage.js'
import { rfc9421 } from '../signatures/rfc9421.js'
import { badSignature, type ReceivedRequest, type Signature } from '../signatures/scheme.js'
import { asUri } from '../vocabulary/document.js'
import { KeyFetcher } from './key-fetcher.js'
import type { Peers } from './peers.js'
import { actorFromRow, isKeyId, type RemoteActor } from './remote-actor.js'

/** Finds who signed a request. */
export class RequestVerifier {
  /** Keyed by PEM, so an entry is never stale: the PEM for a key id is read from the store each time. */
  private readonly parsed = new LRUCache<string, KeyObject>({ max: 5000, memoMethod: (pem) => createPublicKey(pem) })
  private readonly fetcher: KeyFetcher
  private readonly root: URL

  constructor(
    private readonly store: Reader,
    private readonly peers: Peers,
    private readonly clock: Clock,
    rootIri: string,
  ) {
    this.fetcher = new KeyFetcher(peers, clock)
    this.root = new URL(rootIri)
  }

  /** Gives the actor whose key signed. Refuses as `unauthenticated`, or as `unavailable` while the key is out of reach. */
  async verify(request: ReceivedRequest): Promise<RemoteActor> {
    const signature = this.read(request)
    const stored = await this.tryStoredKey(signature)
    if (stored?.isFresh) return stored.actor
    const failure = await this.fetcher.refresh(signature.keyId)
    // An old key that cannot be fetched still counts: a deleted actor signs its Delete with one.
    const current = await this.tryStoredKey(signature)
    if (current) return current.actor
    if (failure?.kind === 'unavailable') throw failure
    throw badSignature(failure?.message ?? `it is not one by ${signature.keyId} of this request to ${this.root.host}`)
  }

  /** Whether a local actor blocks anyone who could own the key that a request names. It fetches nothing. */
  async mayBeBlocked(request: ReceivedRequest, actor: string): Promise<boolean> {
    if (request.header('signature') === undefined) return false
    const { keyId } = (await optionally((async () => this.read(request))())) ?? {}
    if (keyId === undefined) return false
    const owner = (await findRemoteKey(this.store, keyId))?.iri
    if (await blocks(this.store, actor, owner ?? keyId)) return true
    return !owner && (await selectBlockersAt(this.store, URL.parse(keyId)?.origin ?? 'null')).includes(actor)
  }

  private read(request: ReceivedRequest): Signature {
    if (request.header('signature') === undefined) {
      throw new Refusal('unauthenticated', 'The request needs an HTTP signature (draft-cavage or RFC 9421)')
    }
    const scheme = request.header('signature-input') === undefined ? cavage : rfc9421
    const signature = scheme.read(request, this.root, this.clock.now())
    // WordPress sends a name that is not ASCII as raw UTF-8, and Node decodes headers as Latin-1.
    const keyId = asUri(Buffer.from(signature.keyId, 'latin1').toString())
    if (!isKeyId(keyId)) throw badSignature('its keyId must be an https: URL')
    return { ...signature, keyId }
  }

  private async tryStoredKey(signature: Signature): Promise<{ actor: RemoteActor; isFresh: boolean } | undefined> {
    const row = await findRemoteKey(this.store, signature.keyId)
    if (!row || !signature.isBy(this.parsed.memo(row.pem))) return undefined
    return { actor: actorFromRow(row), isFresh: this.peers.isFresh(row.key_fetched_at) }
  }
}
