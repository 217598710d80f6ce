import { createPrivateKey, createPublicKey, generateKeyPair, type KeyObject } from 'node:crypto'
import { promisify } from 'node:util'
import { LRUCache } from 'lru-cache'
import { Refusal } from '../../refusal.js'
import {
  type ActorRow,
  countActors,
  insertActor,
  selectActor,
  selectActors,
  selectActorsSaying,
  selectKey,
} from '../../store/federation/actors.js'
import type { Reader, Store, Transaction } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { actorPart, type Iris } from '../iris.js'
import { hasType } from '../vocabulary/document.js'
import { ActorCache } from './actor-cache.js'

const NAME = /^[a-z0-9_]+([.-][a-z0-9_]+)*$/i
const LONGEST_NAME = 64
/** The instance actor's row. No actor can have this name. */
const INSTANCE = '@instance'

export type InboxPolicy = ActorRow['inbox_policy']

/** Instances are shared between requests, so never modify one. */
export interface LocalActor {
  /** As it was typed at creation. */
  name: string
  iri: string
  /** The properties that the actor can edit, in compact ActivityStreams. */
  profile: Record<string, unknown>
  inboxPolicy: InboxPolicy
  keyId: string
  publicKeyPem: string
  createdAt: number
  deletedAt?: number
}

export interface NewActor {
  name: string
  profile?: Record<string, unknown>
  inboxPolicy?: InboxPolicy
  /** An RSA key in PEM and its id, for an actor that other servers know already. */
  privateKeyPem?: string
  keyId?: string
}

/** The actors of this server, and their keys. */
export class Actors {
  private readonly parsedKeys = new LRUCache<string, KeyObject>({
    max: 1000,
    memoMethod: (pem) => createPrivateKey(pem),
  })
  private readonly cache: ActorCache

  constructor(
    private readonly store: Store,
    private readonly iris: Iris,
    private readonly clock: Clock,
  ) {
    this.cache = new ActorCache(store, (row) => this.fromRow(row))
  }

  /** `alongside` runs in the same transaction, so its changes and the new actor commit together or not at all. */
  async create(
    actor: NewActor,
    alongside?: (transaction: Transaction, actor: LocalActor) => Promise<void>,
  ): Promise<LocalActor> {
    const { name } = actor
    if (name.length > LONGEST_NAME || !NAME.test(name)) {
      const rule = `up to ${LONGEST_NAME} letters (a-z), digits and underscores, with single dots or hyphens between them`
      throw new Refusal('invalid', `${JSON.stringify(name)} cannot be an actor's name: use ${rule}`)
    }
    if (name.toLowerCase() === this.iris.host) {
      throw new Refusal('invalid', `${name}@${this.iris.host} is the server's own handle: choose another name`)
    }
    const row = await this.newRow(actor, this.iris.actor(name))
    return this.store.write(async (transaction) => {
      if (!(await insertActor(transaction, row))) {
        throw new Refusal('conflict', `The name ${name} is taken, and names are never reused: choose another`)
      }
      const created = this.fromRow(row)
      await alongside?.(transaction, created)
      return created
    })
  }

  /** Finds an actor that exists now, ignoring case. */
  async find(name: string, reader: Reader = this.store): Promise<LocalActor | undefined> {
    const actor = await this.findEvenDeleted(name, reader)
    return actor?.deletedAt === undefined ? actor : undefined
  }

  async findEvenDeleted(name: string, reader: Reader = this.store): Promise<LocalActor | undefined> {
    if (!NAME.test(name)) return undefined
    if (reader === this.store) return await this.cache.find(name.toLowerCase())
    const row = await selectActor(reader, name.toLowerCase())
    return row && this.fromRow(row)
  }

  async findByIri(iri: string, reader: Reader = this.store): Promise<LocalActor | undefined> {
    const name = this.iris.actorName(iri)
    return name === undefined ? undefined : this.find(name, reader)
  }

  /** Like `find`, but refuses where there is none. */
  async named(name: string, reader: Reader = this.store): Promise<LocalActor> {
    const actor = await this.findEvenDeleted(name, reader)
    if (!actor) throw new Refusal('missing', `There is no actor named ${name}`, { hint: 'see `turnout actor list`' })
    if (actor.deletedAt !== undefined) throw new Refusal('gone', `The actor ${actor.name} was deleted`)
    return actor
  }

  async list(): Promise<LocalActor[]> {
    const rows = await selectActors(this.store)
    return rows.filter((row) => row.name !== INSTANCE && row.deleted_at === null).map((row) => this.fromRow(row))
  }

  /** The actor that stands for the whole server to those who follow servers: its oldest Application. */
  async application(): Promise<LocalActor | undefined> {
    const rows = (await selectActorsSaying(this.store, '"Application"')).filter(({ name }) => name !== INSTANCE)
    return rows.map((row) => this.fromRow(row)).find(({ profile }) => hasType(profile, 'Application'))
  }

  /** How many actors there are, and how many public posts they have. */
  counts(): Promise<{ actors: number; posts: number }> {
    return countActors(this.store, INSTANCE, [this.iris.actor(''), actorPart('', 'objects')])
  }

  /** The instance actor, which represents the server and is named after its host. Its key is created on first use. */
  async instance(): Promise<LocalActor> {
    const stored = await selectActor(this.store, INSTANCE)
    if (stored) return { ...this.fromRow(stored), name: this.iris.host, iri: this.iris.instanceActor }
    const row = await this.newRow({ name: INSTANCE, profile: { type: 'Application' } }, this.iris.instanceActor)
    await this.store.write((transaction) => insertActor(transaction, row))
    return this.instance()
  }

  /** The key of the actor with this IRI, or of the instance actor. A deleted actor still signs its last deliveries. */
  async signer(iri: string = this.iris.instanceActor): Promise<{ keyId: string; privateKey: KeyObject }> {
    const isInstance = iri === this.iris.instanceActor
    const key = await selectKey(this.store, isInstance ? INSTANCE : (this.iris.actorName(iri) ?? '').toLowerCase())
    if (key) return { keyId: key.key_id, privateKey: this.parsedKeys.memo(key.private_key) }
    if (!isInstance) throw new Refusal('missing', `${iri} is not an actor of this server`)
    await this.instance()
    return this.signer()
  }

  private async newRow(actor: NewActor, iri: string): Promise<Parameters<typeof insertActor>[1]> {
    const key = actor.privateKeyPem === undefined ? await newKey() : existingKey(actor.privateKeyPem)
    return {
      handle: actor.name.toLowerCase(),
      name: actor.name,
      profile: JSON.stringify(actor.profile ?? {}),
      inbox_policy: actor.inboxPolicy ?? 'followers',
      key_id: actor.keyId ?? `${iri}#main-key`,
      public_key: createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString(),
      private_key: key.export({ type: 'pkcs8', format: 'pem' }).toString(),
      created_at: this.clock.now(),
      deleted_at: null,
    }
  }

  private fromRow(row: ActorRow): LocalActor {
    return {
      name: row.name,
      iri: this.iris.actor(row.name),
      profile: JSON.parse(row.profile),
      inboxPolicy: row.inbox_policy,
      keyId: row.key_id,
      publicKeyPem: row.public_key,
      createdAt: row.created_at,
      deletedAt: row.deleted_at ?? undefined,
    }
  }
}

async function newKey(): Promise<KeyObject> {
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 })
  return privateKey
}

function existingKey(pem: string): KeyObject {
  let key: KeyObject
  try {
    key = createPrivateKey(pem)
  } catch (cause) {
    throw new Refusal('invalid', "The actor's private key is not an unencrypted key in PEM", { cause })
  }
  if (key.asymmetricKeyType === 'rsa') return key
  throw new Refusal('invalid', `The actor's private key is ${key.asymmetricKeyType}, and other servers need RSA`)
}
