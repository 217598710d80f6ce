import type { Actors, InboxPolicy, LocalActor } from '../federation/actors/actors.js'
import { checkProfile } from '../federation/actors/profile-document.js'
import type { Profiles } from '../federation/actors/profiles.js'
import { ACTOR_TYPES } from '../federation/vocabulary/activity-types.js'
import type { AsObject } from '../federation/vocabulary/document.js'
import { toHtml, tokenize } from '../markup/text-to-html.js'
import type { MediaLibrary, Owner } from '../media/media-library.js'
import type { AttachedFile } from './attachments.js'
import { withAttachments } from './attachments.js'

/** A profile as a person types it. What is left out stays as it is, and an empty string removes a property. */
export interface TypedProfile {
  name?: string
  /** Plain text. */
  summary?: string
  type?: string
  /** That of its posts, as a tag such as `de`. */
  language?: string
  icon?: AttachedFile | ''
  image?: AttachedFile | ''
  manuallyApprovesFollowers?: boolean
  inbox?: InboxPolicy
}

/** Creates and changes actors from what a person typed and attached. */
export class ProfileAuthoring {
  constructor(
    private readonly actors: Actors,
    private readonly profiles: Profiles,
    private readonly library: MediaLibrary | undefined,
  ) {}

  create(name: string, typed: TypedProfile): Promise<LocalActor> {
    return this.withProperties({ name }, typed, (profile) =>
      this.actors.create({ name, profile, inboxPolicy: typed.inbox }),
    )
  }

  /** With `whole`, that replaces the profile, and what was typed goes on top of it. */
  async edit(actor: LocalActor, typed: TypedProfile, whole?: AsObject): Promise<void> {
    const { profiles } = this
    await this.withProperties(actor, typed, (properties) =>
      whole ? profiles.replace(actor, { ...whole, ...properties }) : profiles.edit(actor, properties),
    )
    if (typed.inbox) await profiles.setInboxPolicy(actor, typed.inbox)
  }

  /** Stores the pictures, and hands `use` the ActivityStreams properties. One that is `null` is to be removed. */
  private withProperties<T>(owner: Owner, typed: TypedProfile, use: (properties: AsObject) => Promise<T>): Promise<T> {
    const { name, summary, type, icon, image, manuallyApprovesFollowers } = typed
    const values = {
      name,
      summary: summary && toHtml(tokenize(summary)),
      type: ACTOR_TYPES.find((known) => known.toLowerCase() === type?.toLowerCase()) ?? type,
      icon: icon ? icon.label : icon,
      image: image ? image.label : image,
      manuallyApprovesFollowers,
      inLanguage: typed.language,
    }
    const given = Object.entries(values).filter(([, value]) => value !== undefined)
    const properties: AsObject = Object.fromEntries(given.map(([key, value]) => [key, value === '' ? null : value]))
    checkProfile(properties)
    const pictures = Object.entries({ icon, image }).flatMap(([key, file]) => (file ? [{ key, file }] : []))
    return withAttachments(
      this.library,
      { owner, files: pictures.map(({ file }) => file), imagesOnly: true },
      (stored) => use({ ...properties, ...Object.fromEntries(pictures.map(({ key }, index) => [key, stored[index]])) }),
    )
  }
}
