import { Refusal } from '../../refusal.js'
import type { Lookups } from '../activities/rules.js'
import type { LocalActor } from '../actors/actors.js'
import { withoutBlindRecipients } from '../documents/audience.js'
import { blocks } from '../relations/blocks.js'
import { locateLocally } from '../relations/locate.js'
import { type AsObject, idsOf } from '../vocabulary/document.js'
import { parseHandle } from './handle.js'

/** Reads other servers' documents on behalf of a local actor. */
export class RemoteReader {
  constructor(private readonly lookups: Lookups) {}

  /** The document behind an IRI or a handle, as its server shows it to the actor. What is ours is only located. */
  async read(actor: LocalActor, reference: string): Promise<{ document: AsObject } | { localIri: string }> {
    const { iris, actors, peers } = this.lookups
    const handle = parseHandle(reference)
    const localIri = iris.isLocal(reference) ? new URL(reference).href : await locateLocally(this.lookups, reference)
    if (localIri) return { localIri }
    if (handle) await this.refuseBlocked(actor, [`https://${handle.host}/`])
    const iri = await peers.locate(reference)
    await this.refuseBlocked(actor, [iri])
    const document = await peers.fetch(iri, { signer: await actors.signer(actor.iri), fresh: true })
    await this.refuseBlocked(actor, idsOf([document.id, document.actor, document.attributedTo].flat()))
    return { document: withoutBlindRecipients(document) }
  }

  private async refuseBlocked(actor: LocalActor, iris: string[]): Promise<void> {
    for (const iri of iris) {
      if (await blocks(this.lookups.store, actor.iri, iri))
        throw new Refusal('forbidden', `${actor.name} blocks ${iri}`)
    }
  }
}
