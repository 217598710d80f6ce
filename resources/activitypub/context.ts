import type { Config } from '../../services/config/config.js'
import type { Profiles } from '../../services/federation/actors/profiles.js'
import type { Inbox } from '../../services/federation/inbox/inbox.js'
import type { Outbox } from '../../services/federation/outbox/outbox.js'
import type { RemoteReader } from '../../services/federation/remote/remote-reader.js'
import type { RequestVerifier } from '../../services/federation/remote/request-verifier.js'
import type { SocialContext } from '../pages/social/context.js'
import type { ActorContext } from '../shared/actor-resource.js'

/** The services behind the ActivityPub routes. */
export interface FederationContext extends ActorContext, SocialContext {
  config: Pick<Config, 'limits' | 'events'>
  profiles: Profiles
  outbox: Outbox
  inbox: Inbox
  remoteReader: RemoteReader
  verifier: RequestVerifier
}
