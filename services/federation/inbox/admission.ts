import { insertItem } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import { rulesFor } from '../activities/index.js'
import type { ActivityRules, ReceivedActivity, WriteContext } from '../activities/rules.js'
import type { LocalActor } from '../actors/actors.js'
import { EVERYONE, union } from '../documents/audience.js'
import { actorPart } from '../iris.js'
import { blocks } from '../relations/blocks.js'
import { follows } from '../relations/follows.js'
import type { AsObject } from '../vocabulary/document.js'

/** Decides whether each local actor accepts one incoming activity, and caches the decisions. */
export class Admission implements ReceivedActivity {
  readonly rules: ActivityRules
  private readonly verdicts = new Map<string, LocalActor | undefined>()

  /** `forwarder` passed it on for its actor, and so vouches for it to its own followers. */
  constructor(
    private readonly change: WriteContext,
    public stored: StoredDocument,
    readonly activity: AsObject,
    readonly object?: StoredDocument,
    private readonly forwarder?: string,
  ) {
    this.rules = rulesFor(stored.type)
  }

  readonly admitted = async (iri: string | undefined): Promise<LocalActor | undefined> => {
    if (iri === undefined) return undefined
    if (this.verdicts.has(iri)) return this.verdicts.get(iri)
    const actor = await this.change.actors.findByIri(iri, this.change.transaction)
    return actor?.iri === iri && (await this.admits(actor)) ? actor : undefined
  }

  async admits(actor: LocalActor): Promise<boolean> {
    const isAdmitted =
      actor.iri === this.stored.owner || (!(await this.isBlockedBy(actor)) && (await this.suitsPolicy(actor)))
    this.verdicts.set(actor.iri, isAdmitted ? actor : undefined)
    return isAdmitted
  }

  /** The local actors among `iris` that accept the activity, excluding its sender. */
  async recipientsAmong(iris: string[]): Promise<string[]> {
    const recipients: string[] = []
    for (const iri of iris) {
      const actor = await this.admitted(iri)
      if (actor && actor.iri !== this.stored.owner) recipients.push(actor.iri)
    }
    return union(recipients)
  }

  async listIn(recipients: string[]): Promise<void> {
    for (const recipient of recipients) {
      await insertItem(this.change.transaction, actorPart(recipient, 'inbox'), this.stored.iri, [EVERYONE])
    }
  }

  private get senders(): string[] {
    return this.forwarder === undefined ? [this.stored.owner] : [this.stored.owner, this.forwarder]
  }

  async isBlockedBy(actor: LocalActor): Promise<boolean> {
    for (const iri of [...this.senders, ...((await this.rules.relays?.(this.change, this)) ?? [])]) {
      if (await blocks(this.change.transaction, actor.iri, iri)) return true
    }
    return false
  }

  private async suitsPolicy(actor: LocalActor): Promise<boolean> {
    const { transaction } = this.change
    if (actor.inboxPolicy === 'open' || (await this.rules.allowsStranger?.(this.change, this, actor))) return true
    const { owner } = this.stored
    if ((await follows(transaction, owner, actor.iri)) || (await follows(transaction, actor.iri, owner))) return true
    return this.forwarder !== undefined && follows(transaction, actor.iri, this.forwarder)
  }
}
