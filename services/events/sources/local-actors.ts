import type { Actors } from '../../federation/actors/actors.js'
import type { Collections } from '../../federation/documents/collections.js'
import type { Iris } from '../../federation/iris.js'
import { parseHandle } from '../../federation/remote/handle.js'
import { fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import { localPath } from '../calendars/names.js'
import type { QuerySettings } from '../settings.js'
import { actorChannel } from './activitypub-walk.js'
import { type OutboxListing, readListing } from './snapshot.js'
import type { LoadedSource } from './source-loader.js'

/** This server's actors as sources: their public Events, straight from the store. */
export class LocalActors {
  constructor(
    private readonly actors: Actors,
    private readonly collections: Collections,
    private readonly iris: Iris,
    private readonly settings: QuerySettings,
  ) {}

  /** The name in a local actor's handle, its IRI or its outbox's. */
  namedBy(address: URL): string | undefined {
    if (address.protocol === 'acct:') {
      const handle = parseHandle(address.href)
      return handle?.host === this.iris.host ? handle.name : undefined
    }
    const [folder, name, part = 'outbox', ...rest] = localPath(this.iris.root, address) ?? []
    return folder === 'actors' && part === 'outbox' && rest.length === 0 ? name : undefined
  }

  /** `ownPosts` are left out: the IRIs of what the calendar that reads has published itself. */
  async load(name: string, ownPosts: ReadonlySet<string> = new Set()): Promise<LoadedSource> {
    const actor = await this.actors.find(name)
    if (!actor) throw new Refusal('missing', 'This server has no such actor')
    const channel = actorChannel({ ...actor.profile, id: actor.iri, preferredUsername: actor.name })
    const listing: OutboxListing = { channel, items: [] }
    for await (const { iri, document } of this.collections.publicPosts(actor.iri, 'Event')) {
      if (!ownPosts.has(iri)) listing.items.push(document)
    }
    const bytes = Buffer.from(JSON.stringify(listing))
    const version = await fingerprintBytes(bytes)
    return { calendar: readListing(listing, this.settings), version, size: bytes.length }
  }
}
