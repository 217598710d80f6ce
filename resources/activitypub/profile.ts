import { type Acceptors, type Method, represent } from '../../lib/index.js'
import type { AsObject } from '../../services/federation/vocabulary/document.js'
import { ActivityPubResource } from './activitypub-resource.js'
import { acceptsDocument, clientDocument, tagOf } from './representations.js'

/** An actor. It is the same for every reader, so fetching a key never needs another key. */
export class Profile extends ActivityPubResource {
  protected document(): AsObject {
    return this.context.profiles.document(this.actor)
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

  override generateEtag(): string {
    return tagOf(this.document())
  }
}
