import {
  type Acceptors,
  accepted,
  type Body,
  HttpError,
  type Method,
  type Outcome,
  type ResourceRequest,
} from '../../lib/index.js'
import type { LocalActor } from '../../services/federation/actors/actors.js'
import type { Inbox } from '../../services/federation/inbox/inbox.js'
import { ServerResource } from '../shared/server-resource.js'
import { ActorCollection } from './actor-collections.js'
import { acceptsDocument } from './representations.js'

const SIGNATURE_CHALLENGE = 'Signature headers="(request-target) host date digest"'

/** An actor's inbox: only the actor reads it, and other servers post to it. */
export class ActorInbox extends ActorCollection {
  protected readonly part = 'inbox'
  protected override readonly listing = 'documents'

  protected override isOwnersOnly(): boolean {
    return this.request.isSafe
  }

  protected override readsToken(): boolean {
    return this.request.isSafe && super.readsToken()
  }

  override allowedMethods(): Method[] {
    return ['GET', 'POST']
  }

  override isAuthorized(): boolean {
    return this.request.isSafe ? super.isAuthorized() : claimsSignature(this.request)
  }

  override challenge(): string {
    return this.request.isSafe ? 'Bearer' : SIGNATURE_CHALLENGE
  }

  override contentTypesAccepted(): Acceptors {
    return acceptsDocument((body) => receive(this.context.inbox, this.request, body, this.actor))
  }
}

/** Takes one delivery for any number of local actors. */
export class SharedInbox extends ServerResource {
  override allowedMethods(): Method[] {
    return ['POST']
  }

  override isAuthorized(): boolean {
    return this.request.isSafe || claimsSignature(this.request)
  }

  override challenge(): string {
    return SIGNATURE_CHALLENGE
  }

  override maxBodyBytes(): number {
    return this.context.config.limits.document_bytes
  }

  override contentTypesAccepted(): Acceptors {
    return acceptsDocument((body) => receive(this.context.inbox, this.request, body))
  }
}

/** Checks only that the header exists. Verifying may need a fetch, so it comes after the 404 and 415 checks. */
function claimsSignature(request: ResourceRequest): true {
  if (request.header('signature') !== undefined) return true
  throw new HttpError(
    401,
    'A delivery needs an HTTP signature (draft-cavage or RFC 9421). Clients post to their outbox',
  )
}

/** A signed digest is of the content as it was sent (RFC 9530 section 2), and a resource reads it decompressed. */
function refuseCoded(request: ResourceRequest): void {
  if (/^(identity)?$/i.test(request.header('content-encoding') ?? '')) return
  const headers = { 'accept-encoding': 'identity' }
  throw new HttpError(415, 'A signed delivery cannot be compressed: send it without Content-Encoding', { headers })
}

async function receive(inbox: Inbox, request: ResourceRequest, body: Body, recipient?: LocalActor): Promise<Outcome> {
  refuseCoded(request)
  const { method, target } = request
  await inbox.receiveRequest(
    { method, target, header: (name) => request.header(name), body: await body.bytes() },
    body.type,
    recipient,
  )
  return accepted()
}
