import type { Config } from '../../services/config/config.js'
import type { Collections } from '../../services/federation/collections.js'
import type { Documents } from '../../services/federation/documents.js'
import type { Inbox } from '../../services/federation/inbox.js'
import type { Iris } from '../../services/federation/iris.js'
import type { Outbox } from '../../services/federation/outbox.js'
import type { Profiles } from '../../services/federation/profiles.js'
import type { RequestVerifier } from '../../services/federation/remote/request-verifier.js'
import type { RemoteReader } from '../../services/federation/remote-reader.js'
import type { ActorContext } from './actor-resource.js'

/** The services behind the ActivityPub routes. */
export interface FederationContext extends ActorContext {
  config: Pick<Config, 'limits'>
  iris: Iris
  profiles: Profiles
  documents: Documents
  collections: Collections
  outbox: Outbox
  inbox: Inbox
  remoteReader: RemoteReader
  verifier: RequestVerifier
}
