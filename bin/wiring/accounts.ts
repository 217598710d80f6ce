import { Moderation } from '../../services/authoring/moderation.js'
import { PostAuthoring } from '../../services/authoring/posts.js'
import { ProfileAuthoring } from '../../services/authoring/profiles.js'
import { Reactions } from '../../services/authoring/reactions.js'
import { Uploads } from '../../services/authoring/uploads.js'
import { InboxReader } from '../../services/reading/inbox-reader.js'
import { Mentions } from '../../services/reading/mentions.js'
import type { Core, Events, Federation, Media, Services, Sites } from '../../services/services.js'

export function wireAccounts(
  core: Core,
  { iris, actors, peers, profiles, composer, outbox, documents }: Federation,
  { library }: Media,
  { saved }: Events,
  { files }: Sites,
): Pick<Services, 'authoring' | 'reading'> {
  const { store, config } = core
  const lookups = { store, iris, actors, peers }
  const uploads = new Uploads(store, library, saved, files, config.limits)
  const inbox = new InboxReader(lookups, documents)
  return {
    authoring: {
      posts: new PostAuthoring(lookups, composer, outbox, library, uploads),
      profiles: new ProfileAuthoring(actors, profiles, library),
      reactions: new Reactions(lookups, outbox),
      moderation: new Moderation(lookups, outbox),
      uploads,
    },
    reading: { inbox, mentions: new Mentions(core, outbox, inbox) },
  }
}
