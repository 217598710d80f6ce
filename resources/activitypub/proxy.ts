import {
  type Acceptors,
  type Body,
  HttpError,
  type Method,
  type Outcome,
  ok,
  type Providers,
  seeOther,
} from '../../lib/index.js'
import type { AsObject } from '../../services/federation/vocabulary/document.js'
import { ActorResource } from '../shared/actor-resource.js'
import { ACTIVITY_JSON, providesDocument } from './representations.js'

/** `endpoints.proxyUrl` (ActivityPub section 4.1): fetches a document with the actor's key. */
export class ActorProxy extends ActorResource {
  private fetched: AsObject = {}

  override allowedMethods(): Method[] {
    return ['POST']
  }

  override contentTypesAccepted(): Acceptors {
    return { 'application/x-www-form-urlencoded': (body) => this.fetch(body) }
  }

  override contentTypesProvided(): Providers {
    return providesDocument(() => this.fetched)
  }

  private async fetch(body: Body): Promise<Outcome> {
    const id = (await body.form()).get('id')?.trim()
    if (!id) throw new HttpError(400, 'The form field id is missing: give an IRI, or acct:name@host')
    const found = await this.context.remoteReader.read(this.actor, id)
    // The client can read a local document with its own token.
    if ('localIri' in found) return seeOther(found.localIri)
    this.fetched = found.document
    const type = this.mediaType ?? ACTIVITY_JSON
    return ok(await this.contentTypesProvided()[type]?.(), type)
  }
}
