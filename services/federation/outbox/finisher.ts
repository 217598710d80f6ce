import { setTimeout as pause } from 'node:timers/promises'
import type { Logger } from '../../logging/logger.js'
import { selectDocument } from '../../store/federation/documents.js'
import type { Store, Transaction } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { MINUTE } from '../../time/units.js'
import { rulesFor } from '../activities/index.js'
import type { Step, WriteContext } from '../activities/rules.js'
import type { Actors } from '../actors/actors.js'
import { isUnfinished, markFinished, unfinishedActivities } from './unfinished.js'

/** In milliseconds: the work done in one commit, and the pause that lets another process take SQLite's lock. */
const SLICE = 20
const GAP = 5
const POLL = MINUTE

/** Takes the remaining steps of unfinished activities, in short commits. As a worker, it resumes what a crash cut off. */
export class Finisher {
  private readonly stopping = new AbortController()
  private resuming: Promise<void> | undefined
  private cancelPoll: (() => void) | undefined

  constructor(
    private readonly options: { store: Store; actors: Actors; clock: Clock; logger: Logger },
    private readonly begin: (transaction: Transaction) => Promise<WriteContext>,
  ) {}

  start(): void {
    this.resuming ??= this.resume()
  }

  async stop(): Promise<void> {
    this.stopping.abort()
    this.cancelPoll?.()
    await this.resuming
  }

  /** Never rejects: the activity is published, and what fails here is tried again. */
  async finish(iri: string, signal?: AbortSignal): Promise<void> {
    const { store, logger } = this.options
    try {
      if (!(await isUnfinished(store, iri))) return
      const steps = await this.stepsOf(iri)
      for (let next: number | undefined = 0; next !== undefined && !signal?.aborted; await pause(GAP)) {
        const from: number = next
        next = await store.write((transaction) => this.slice(transaction, iri, steps, from))
      }
    } catch (error) {
      logger.error({ err: error, activity: iri }, 'The effects of an activity are unfinished, and will be resumed')
    }
  }

  private async resume(): Promise<void> {
    const { store, clock } = this.options
    const { signal } = this.stopping
    // The delivery worker logs an unreachable database, so the error is ignored here.
    for (const iri of await unfinishedActivities(store).catch(() => [])) await this.finish(iri, signal)
    if (!signal.aborted) this.cancelPoll = clock.after(POLL, () => (this.resuming = this.resume()))
  }

  private async stepsOf(iri: string): Promise<Step[]> {
    const { store, actors } = this.options
    const stored = await selectDocument(store, iri)
    const actor = stored && (await actors.findByIri(stored.owner))
    return (actor && (await rulesFor(stored.type).remainingSteps?.(store, actor, stored))) ?? []
  }

  /** Gives the index of the next step, if there is one. An activity that has been undone has none. */
  private async slice(transaction: Transaction, iri: string, steps: Step[], from: number): Promise<number | undefined> {
    const change = await this.begin(transaction)
    const stored = await selectDocument(transaction, iri)
    const end = performance.now() + SLICE
    for (let next = from; stored && stored.deletedAt === undefined && next < steps.length; ) {
      await steps[next++]?.(change)
      if (performance.now() > end) return next
    }
    await markFinished(transaction, iri)
    return undefined
  }
}
