import { type Acceptors, type Method, type Providers, represent } from '../../lib/index.js'
import type { AsObject } from '../../services/federation/vocabulary/document.js'
import type { PageContext } from '../pages/page-context.js'
import type { Page } from '../pages/page-renderer.js'
import { profilePage } from '../pages/social/actor-pages.js'
import { ActivityPubResource } from './activitypub-resource.js'
import { cursorOf } from './paging.js'
import { acceptsDocument, clientDocument, providesDocument } from './representations.js'

/** An actor. It is the same for every reader, so fetching a key never needs another key. */
export class Profile extends ActivityPubResource {
  protected document(): AsObject {
    return this.context.profiles.document(this.actor)
  }

  protected override documentEtag(): string {
    return this.context.profiles.json(this.actor).tag
  }

  protected override documentProviders(): Providers {
    return providesDocument(
      () => this.document(),
      () => this.context.profiles.json(this.actor).bytes,
    )
  }

  protected page(context: PageContext): Promise<Page> {
    return profilePage(context, this.actor, cursorOf(this.request))
  }

  override allowedMethods(): Method[] {
    return ['GET', 'PUT']
  }

  override contentTypesAccepted(): Acceptors {
    return acceptsDocument(async (body) => {
      await this.context.profiles.replace(this.actor, await clientDocument(body, this.actor.iri))
      return represent()
    })
  }
}
