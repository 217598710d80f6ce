import { type Acceptors, created, HttpError, type Method } from '../../lib/index.js'
import { actorPart } from '../../services/federation/iris.js'
import { withContext } from '../../services/federation/vocabulary/document.js'
import { ActorCollection } from './actor-collections.js'
import { ACTIVITY_JSON, acceptsDocument, clientDocument } from './representations.js'

const LONGEST_KEY = 255

/** An actor's outbox: anyone reads what is addressed to them; only the actor posts. */
export class ActorOutbox extends ActorCollection {
  protected readonly part = 'outbox'
  protected override readonly listing = 'documents'

  override allowedMethods(): Method[] {
    return ['GET', 'POST']
  }

  override contentTypesAccepted(): Acceptors {
    return acceptsDocument(async (body) => {
      const document = await clientDocument(body, actorPart(this.actor.iri, 'outbox'))
      const { iri, activity } = await this.context.outbox.publish(this.actor, document, this.idempotencyKey())
      return created(iri, withContext(activity), ACTIVITY_JSON)
    })
  }

  private idempotencyKey(): string | undefined {
    const key = this.request.header('idempotency-key')
    if (key && key.length > LONGEST_KEY)
      throw new HttpError(400, `Idempotency-Key has at most ${LONGEST_KEY} characters`)
    return key || undefined
  }
}
