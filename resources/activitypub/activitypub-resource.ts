import type { HttpError, Providers } from '../../lib/index.js'
import type { Listing } from '../../services/federation/documents/collections.js'
import { forPeers } from '../../services/federation/documents/peer-form.js'
import { tombstone } from '../../services/federation/documents/posts.js'
import type { ReceivedRequest } from '../../services/federation/signatures/scheme.js'
import { type AsObject, typesOf } from '../../services/federation/vocabulary/document.js'
import type { Refusal } from '../../services/refusal.js'
import { isExternalFault } from '../../services/refusal.js'
import type { PageContext } from '../pages/page-context.js'
import type { Page } from '../pages/page-renderer.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { ActorResource } from '../shared/actor-resource.js'
import { cursorOf } from './paging.js'
import { providesDocument } from './representations.js'

/** An actor's ActivityPub document, whose content may depend on who reads it. */
export abstract class ActivityPubResource<
  Params extends { name: string } = { name: string },
> extends ActorResource<Params> {
  private identified: Promise<string | undefined> | undefined
  /** The temporary failure, if any, that kept the signature from being verified. */
  protected keyFetchFailure: Refusal | undefined
  private readonly html = new PageRepresentation(this, (context) => this.page(context))

  protected abstract document(): AsObject | Promise<AsObject>

  /** What a browser gets. It is the same for every reader. */
  protected abstract page(context: PageContext): Promise<Page>

  /** Only what a stranger may read has a page. */
  protected isPublic(): boolean {
    return true
  }

  /** A client gets the document as it was written, so that it can send it back with changes. */
  protected documentProviders(): Providers {
    return providesDocument(async () => (this.caller ? this.document() : forPeers(await this.document())))
  }

  /** The document's ETag, if it has one. */
  protected documentEtag(): Promise<string> | string | undefined {
    return undefined
  }

  /** The IRI of the token's actor, or of the request's signer. A signature is checked only when this is asked. */
  protected reader(): Promise<string | undefined> {
    this.identified ??= this.caller ? Promise.resolve(this.caller.iri) : this.signer()
    return this.identified
  }

  /** Whether a block could hide a public post from this reader. If not, its signature need not be checked. */
  protected async mayBeBlocked(): Promise<boolean> {
    if (this.caller) return true
    return this.context.verifier.mayBeBlocked(this.signedRequest, this.actor.iri)
  }

  /** One of the actor's collections, or the page that the request asks for, holding what the reader may see. */
  protected async collection(iri: string, listing: Listing): Promise<AsObject> {
    const view = { iri, host: this.actor.iri, reader: await this.reader() }
    return this.context.collections.document(view, cursorOf(this.request), listing)
  }

  /** The Tombstone that replaces a deleted resource. */
  protected tombstone(): AsObject | undefined {
    const { named } = this
    if (named?.deletedAt === undefined) return undefined
    const id = new URL(this.request.path, named.iri).href
    const isActor = id.toLowerCase() === named.iri.toLowerCase()
    return tombstone(id, isActor ? typesOf(named.profile)[0] : undefined, named.deletedAt)
  }

  override maxBodyBytes(): number {
    return this.context.config.limits.document_bytes
  }

  override previouslyExisted(): boolean {
    return this.tombstone() !== undefined
  }

  override contentTypesProvided(): Providers {
    const providers = this.documentProviders()
    return this.isPublic() ? Object.assign(providers, this.html.providers()) : providers
  }

  override generateEtag(): Promise<string> | string | undefined {
    return this.html.etag() ?? this.documentEtag()
  }

  override variances(): string[] {
    return ['Authorization', 'Signature']
  }

  override cacheControl(): string {
    return this.caller || this.request.header('signature') ? 'private, no-cache' : 'no-cache'
  }

  override async errorTypesProvided(error: HttpError): Promise<Providers> {
    const usual = await super.errorTypesProvided(error)
    const gone = error.status === 410 ? this.tombstone() : undefined
    return gone ? { ...providesDocument(() => gone), ...usual } : usual
  }

  private get signedRequest(): ReceivedRequest {
    const { method, target } = this.request
    return { method, target, header: (name) => this.request.header(name) }
  }

  /** If the signature cannot be verified, the reader is anonymous, and may still read what is public. */
  private async signer(): Promise<string | undefined> {
    if (this.request.header('signature') === undefined) return undefined
    try {
      return (await this.context.verifier.verify(this.signedRequest)).id
    } catch (error) {
      if (!isExternalFault(error)) throw error
      if (error.kind === 'unavailable') this.keyFetchFailure = error
      return undefined
    }
  }
}
