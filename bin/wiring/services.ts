import { PostAuthoring } from '../../services/authoring/posts.js'
import { ProfileAuthoring } from '../../services/authoring/profiles.js'
import type { Config } from '../../services/config/config.js'
import type { OpenOptions } from '../../services/store/open-store.js'
import type { Clock } from '../../services/time/clock.js'
import { type Core, openCore, type Worker } from './core.js'
import { type Events, wireEvents } from './events.js'
import { type Federation, wireFederation } from './federation.js'
import { type Media, wireMedia } from './media.js'

/** Everything that the server knows and does. Commands use the same, so they work whether or not it runs. */
export interface Services extends Core {
  federation: Federation
  media: Media
  events: Events
  authoring: { posts: PostAuthoring; profiles: ProfileAuthoring }
  workers: Worker[]
  close(): Promise<void>
}

export async function openServices(config: Config, clock?: Clock, options?: OpenOptions): Promise<Services> {
  const core = await openCore(config, clock, options)
  const federation = wireFederation(core)
  const media = wireMedia(core)
  const events = wireEvents(core, federation)
  return {
    ...core,
    federation,
    media,
    events,
    authoring: {
      posts: new PostAuthoring(federation.composer, federation.outbox, media.library),
      profiles: new ProfileAuthoring(federation.actors, federation.profiles, media.library),
    },
    workers: [...federation.workers, ...media.workers, ...events.workers],
    async close() {
      await core.http.close()
      await core.store.close()
    },
  }
}
