import type { KeyObject } from 'node:crypto'
import { setTimeout as pause } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import type { Config } from '../../config/config.js'
import { optionally, Refusal } from '../../refusal.js'
import type { Reader, Store, Transaction } from '../../store/store.js'
import {
  deleteRemoteActor,
  findRemoteActor,
  findRemoteKey,
  pruneStrangers,
  saveHandle,
  saveRemoteActor,
  saveRemoteKey,
} from '../../store/transport/remote-actors.js'
import type { Clock } from '../../time/clock.js'
import { isRecent } from '../../time/clock.js'
import { publicKeyOf } from '../signatures/public-key.js'
import type { Signer, Signers } from '../signatures/signer.js'
import { type AsObject, asUri, hostOf, idOf } from '../vocabulary/document.js'
import { canonicalHandle, parseHandle, webFinger } from './handle.js'
import { alternateOf } from './links.js'
import { actorFromRow, listedKeys, type RemoteActor, rowForActor } from './remote-actor.js'
import { documentIn, requireSuccess, sharedLifetime } from './responses.js'
import type { SignedClient } from './signed-client.js'

/** How many actors to keep that are in no follow, and after how many saves to count them. */
const MAX_STRANGERS = 20_000
const PRUNE_EVERY = 500
const HANDLE_WAIT = 2000

interface Fetched {
  document: AsObject & { id: string }
  /** Did it come from its own id? Any address of an origin can claim to be any other. */
  isAtItsId: boolean
  /** For how long a cache between us and its server may serve this copy. */
  lifetime: number
}

interface FetchOptions {
  signer?: Signer
  fresh?: boolean
  /** The address may be that of a web page, which links to the document. */
  orPage?: boolean
}

/** Fetches and caches other servers' documents, actors and keys. */
export class Peers {
  private readonly documents = new LRUCache<string, { json: string; fetchedAt: number; lifetime: number }>({
    maxSize: 8 * 2 ** 20,
    sizeCalculation: ({ json }, key) => json.length + key.length + 200,
  })
  private saves = 0

  constructor(
    private readonly store: Store,
    private readonly client: SignedClient,
    private readonly signers: Signers,
    private readonly clock: Clock,
    private readonly config: Pick<Config, 'cache_delay'>,
  ) {}

  /** The document as `signer`, or else the instance actor, may see it. Its id has the origin that served it. */
  async fetch(iri: string, { signer, fresh = false, orPage = false }: FetchOptions = {}): Promise<AsObject> {
    const key = `${signer?.keyId ?? ''}${orPage ? '+' : ''} ${iri}`
    const cached = this.documents.get(key)
    if (cached && !fresh && this.isFresh(cached.fetchedAt)) return JSON.parse(cached.json)
    this.documents.delete(key)
    const { document, lifetime } = await this.get(iri, signer, orPage)
    this.documents.set(key, { json: JSON.stringify(document), fetchedAt: this.clock.now(), lifetime })
    return document
  }

  /** For how long caches may keep the copy that the instance actor has just fetched. It may lack the last change. */
  lifetimeOf(iri: string): number {
    return this.documents.peek(` ${iri}`)?.lifetime ?? 0
  }

  /** The stored actor, fetched first if it is unknown or old. An old one serves while its host is out of reach. */
  async actor(iri: string): Promise<RemoteActor> {
    const row = await findRemoteActor(this.store, iri)
    if (row && this.isFresh(row.fetched_at)) return actorFromRow(row)
    return this.refresh(iri).catch((error: unknown) => {
      if (row && error instanceof Refusal && error.kind === 'unavailable') return actorFromRow(row)
      throw error
    })
  }

  /** The stored actor, however old. Never fetches. */
  async known(iri: string, reader: Reader = this.store): Promise<RemoteActor | undefined> {
    const row = await findRemoteActor(reader, iri)
    return row && actorFromRow(row)
  }

  async refresh(iri: string): Promise<RemoteActor> {
    const document = await this.fromItsId(await this.get(iri))
    return this.store.write((transaction) => this.remember(transaction, document))
  }

  /** Stores a profile that is known to come from the actor itself. */
  async remember(transaction: Transaction, document: AsObject): Promise<RemoteActor> {
    const row = rowForActor(document, this.clock.now())
    const confirmed = (await findRemoteActor(transaction, row.iri))?.handle
    if (confirmed && confirmed.split('@')[0] === row.handle?.split('@')[0]) row.handle = confirmed
    const listed = listedKeys(document)
    const uri = asUri(row.iri)
    await saveRemoteActor(transaction, row, [...listed.keys()])
    for (const [id, description] of listed) {
      // A key elsewhere counts only once its own address has named this owner, or an actor could claim another's.
      const isOwn = id === uri || id.startsWith(`${uri}#`) || (await findRemoteKey(transaction, id))?.iri === row.iri
      const key = isOwn ? publicKeyOf(description) : undefined
      if (key) await this.saveKey(transaction, id, row.iri, key)
    }
    if (this.saves++ % PRUNE_EVERY === 0) await pruneStrangers(transaction, MAX_STRANGERS)
    return actorFromRow(row)
  }

  forget(transaction: Transaction, iri: string): Promise<void> {
    this.documents.delete(` ${iri}`)
    return deleteRemoteActor(transaction, iri)
  }

  /** Resolves a handle to its IRI. An IRI is returned as it is. */
  async locate(handleOrIri: string): Promise<string> {
    const text = handleOrIri.trim()
    if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text
    const handle = parseHandle(text)
    if (!handle) throw new Refusal('invalid', `${JSON.stringify(text)} is no handle: give name@host, or an IRI`)
    return (await webFinger(this.client, handle)).iri
  }

  async resolve(handleOrIri: string): Promise<RemoteActor> {
    return this.actor(await this.locate(handleOrIri))
  }

  /**
   * Finds out whether an actor's handle is under another domain than its id, and stores that. It waits only briefly, since
   * the handle is just for display.
   */
  async confirmHandle(iri: string): Promise<void> {
    const stored = (await this.known(iri))?.handle
    const own = stored && parseHandle(`${stored.split('@')[0]}@${hostOf(iri)}`)
    if (!own) return
    const late = pause(HANDLE_WAIT, undefined, { ref: false })
    const handle = await Promise.race([optionally(canonicalHandle(this.client, own, iri)), late])
    if (handle && handle !== stored) await this.store.write((transaction) => saveHandle(transaction, iri, handle))
  }

  /** Fetches and stores a key with its owner. The id may lead to the actor, to the key, or to GoToSocial's stub of the actor. */
  async refreshKey(keyId: string): Promise<void> {
    const fetched = await this.get(keyId)
    const { document } = fetched
    const isBareKey = asUri(document.id) === keyId && publicKeyOf(document) !== undefined
    const ownerId = isBareKey ? idOf(document.owner ?? document.controller) : document.id
    if (!ownerId) throw new Refusal('upstream', `${keyId} names no owner`)
    const owner = await this.fromItsId(isBareKey ? await this.get(ownerId) : fetched)
    const listed = listedKeys(owner).get(keyId)
    const key = listed && (publicKeyOf(listed) ?? (isBareKey ? publicKeyOf(document) : undefined))
    await this.store.write(async (transaction) => {
      const { id } = await this.remember(transaction, owner)
      if (key) await this.saveKey(transaction, keyId, id, key)
    })
    if (!key) throw new Refusal('upstream', `${ownerId} does not list ${keyId} as an RSA or Ed25519 key`)
  }

  isFresh(fetchedAt: number): boolean {
    return isRecent(fetchedAt, this.config.cache_delay * 1000, this.clock.now())
  }

  private saveKey(transaction: Transaction, iri: string, owner: string, key: KeyObject): Promise<void> {
    const pem = key.export({ type: 'spki', format: 'pem' }).toString()
    return saveRemoteKey(transaction, { iri, owner, pem, fetched_at: this.clock.now() })
  }

  private async fromItsId(fetched: Fetched): Promise<AsObject> {
    const { document, isAtItsId } = fetched.isAtItsId ? fetched : await this.get(fetched.document.id)
    if (!isAtItsId) throw new Refusal('upstream', `Cannot use ${fetched.document.id}: it answers with another id`)
    return document
  }

  private async get(iri: string, signer?: Signer, orPage = false): Promise<Fetched> {
    const response = await requireSuccess(this.client.get(iri, signer ?? (await this.signers.signer())), iri)
    const alternate = orPage ? alternateOf(response) : undefined
    if (alternate) return this.get(alternate, signer)
    const document = await documentIn(response, iri)
    if (this.client.isLocal(document.id)) throw new Refusal('upstream', `Cannot use ${iri}: it claims an id of ours`)
    const addresses = [iri, response.url.href].map(withoutFragment)
    return { document, isAtItsId: addresses.includes(withoutFragment(document.id)), lifetime: sharedLifetime(response) }
  }
}

export function withoutFragment(iri: string): string {
  return asUri(URL.parse(iri)?.href ?? iri).replace(/#.*/s, '')
}
