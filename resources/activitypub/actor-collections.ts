import type { Listing } from '../../services/federation/documents/collections.js'
import { type ActorPart, actorPart } from '../../services/federation/iris.js'
import type { AsObject } from '../../services/federation/vocabulary/document.js'
import type { PageContext } from '../pages/page-context.js'
import type { Page } from '../pages/page-renderer.js'
import { collectionPage, hasPage } from '../pages/social/actor-pages.js'
import { ActivityPubResource } from './activitypub-resource.js'
import { cursorOf } from './paging.js'

/** A collection that an actor's profile names. */
export abstract class ActorCollection extends ActivityPubResource {
  protected abstract readonly part: ActorPart
  protected readonly listing: Listing = 'iris'

  protected document(): Promise<AsObject> {
    return this.collection(actorPart(this.actor.iri, this.part), this.listing)
  }

  protected override isPublic(): boolean {
    return hasPage(this.part)
  }

  protected page(context: PageContext): Promise<Page> {
    return collectionPage(context, this.actor, this.part, cursorOf(this.request))
  }
}

export class Followers extends ActorCollection {
  protected readonly part = 'followers'
}

export class Following extends ActorCollection {
  protected readonly part = 'following'
}

export class Liked extends ActorCollection {
  protected readonly part = 'liked'
}

export class Featured extends ActorCollection {
  protected readonly part = 'featured'

  /** GoToSocial looks for pinned posts in the collection itself, and never follows `first`. */
  protected override async document(): Promise<AsObject> {
    const document = await super.document()
    if (cursorOf(this.request)) return document
    const host = this.actor.iri
    const view = { iri: actorPart(host, this.part), host, reader: await this.reader() }
    return { ...document, orderedItems: (await this.context.collections.page(view)).items }
  }
}
