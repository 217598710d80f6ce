import { EVERYONE } from '../../services/federation/documents/audience.js'
import { forPeers } from '../../services/federation/documents/peer-form.js'
import { tombstone } from '../../services/federation/documents/posts.js'
import { activityIri, type ObjectPart, objectIri, objectPart } from '../../services/federation/iris.js'
import type { AsObject } from '../../services/federation/vocabulary/document.js'
import type { StoredDocument } from '../../services/store/federation/documents.js'
import type { PageContext } from '../pages/page-context.js'
import type { Page } from '../pages/page-renderer.js'
import { documentPage, reactionsPage } from '../pages/social/post-pages.js'
import { ActivityPubResource } from './activitypub-resource.js'
import { cursorOf } from './paging.js'
import { etagOf } from './representations.js'

/** Exists only for the audience of the stored document that the path names. */
abstract class AddressedResource extends ActivityPubResource<{ name: string; id: string }> {
  private found: StoredDocument | undefined

  protected iri(): string {
    return objectIri(this.actor.iri, this.params.id)
  }

  protected get stored(): StoredDocument {
    if (!this.found) throw new Error('The document is not known before resourceExists')
    return this.found
  }

  protected override isPublic(): boolean {
    return this.found?.readers.includes(EVERYONE) === true
  }

  protected override tombstone(): AsObject | undefined {
    const { found } = this
    return found?.deletedAt === undefined ? super.tombstone() : tombstone(found.iri, found.type, found.deletedAt)
  }

  override async resourceExists(): Promise<boolean> {
    if (!(await super.resourceExists())) return false
    const { documents } = this.context
    // Verifying may wait for a key from a slow host, longer than Mastodon waits for us.
    const open = (await this.mayBeBlocked()) ? undefined : await documents.find(this.iri(), undefined)
    this.found = open ?? (await documents.find(this.iri(), await this.reader()))
    // Peers do not retry a 404, so report the outage. Missing and hidden documents get the same answer.
    if (!this.found && this.keyFetchFailure) throw this.keyFetchFailure
    return this.found !== undefined && this.found.deletedAt === undefined
  }
}

export class PostedObject extends AddressedResource {
  private served: Promise<AsObject> | undefined

  protected async document(): Promise<AsObject> {
    const { document } = this.stored
    if (this.caller) return document
    this.served ??= this.context.collections.withCounts(forPeers(document))
    return this.served
  }

  protected override async documentEtag(): Promise<string> {
    return etagOf(await this.document())
  }

  protected page(context: PageContext): Promise<Page> {
    return documentPage(context, this.stored)
  }
}

export class PostedActivity extends PostedObject {
  protected override iri(): string {
    return activityIri(this.actor.iri, this.params.id)
  }
}

abstract class ObjectCollection extends AddressedResource {
  protected abstract readonly part: ObjectPart

  protected document(): Promise<AsObject> {
    return this.collection(objectPart(this.iri(), this.part), 'iris')
  }

  protected page(context: PageContext): Promise<Page> {
    return reactionsPage(context, this.stored, this.part, cursorOf(this.request))
  }
}

export class Likes extends ObjectCollection {
  protected readonly part = 'likes'
}

export class Shares extends ObjectCollection {
  protected readonly part = 'shares'
}

export class Replies extends ObjectCollection {
  protected readonly part = 'replies'
}
