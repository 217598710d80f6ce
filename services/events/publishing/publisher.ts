import { isDeepStrictEqual } from 'node:util'
import type { Actors } from '../../federation/actors/actors.js'
import type { Iris } from '../../federation/iris.js'
import type { Draft, Outbox } from '../../federation/outbox/outbox.js'
import type { Instance } from '../../instance.js'
import { localeFor } from '../../languages/languages.js'
import { Refusal } from '../../refusal.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { pruneSent } from '../../store/events/publication-inboxes.js'
import { type Publication, selectPublications } from '../../store/events/publications.js'
import { markSynced, selectSyncState } from '../../store/events/syncs.js'
import type { Reader, Store } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { noSuchCalendar, type SavedCalendar, type SavedCalendars } from '../calendars/saved-calendars.js'
import { DEFAULT_AHEAD } from '../query/parse-query.js'
import type { QueryPreparer } from '../query/prepare.js'
import type { QueryRunner } from '../query-runner.js'
import { currentEvents } from './current-events.js'
import { plan, type Step } from './plan.js'
import { Poster } from './poster.js'
import { reportOf, type SyncReport } from './report.js'

/** A calendar's first sync must not flood its followers' timelines. */
const MOST_NEW_POSTS = 20
const MOST_ATTEMPTS = 5

export interface PublisherParts {
  store: Store
  clock: Clock
  instance: Instance
  iris: Iris
  actors: Actors
  outbox: Outbox
  saved: SavedCalendars
  preparer: QueryPreparer
  runner: QueryRunner
}

/** What a sync's decisions rest on, besides the sources. */
interface SyncBasis {
  revision: string | undefined
  published: Publication[]
}

interface Proposal {
  poster: Poster
  steps: Step[]
  /** Those of the steps that send an activity. */
  sending: Step[]
  report: SyncReport
}

/** Keeps what an actor has posted in step with a saved calendar. */
export class Publisher {
  constructor(private readonly parts: PublisherParts) {}

  /** What a sync would send now. It works before the query has its `<publish>`. */
  async preview(calendar: CalendarName): Promise<SyncReport> {
    const { published } = await basisOf(this.parts.store, calendar)
    return (await this.propose(calendar, published)).report
  }

  sync(calendar: CalendarName): Promise<SyncReport> {
    return this.locked(calendar, () => this.syncUntilSettled(calendar))
  }

  /** Syncs a calendar unless some process has done so between `time` and now. A sync that fails counts as done too. */
  syncUnlessSince(calendar: CalendarName, time: number): Promise<SyncReport | undefined> {
    const { store, clock } = this.parts
    return this.locked(calendar, async () => {
      const state = await selectSyncState(store, calendar)
      if (!state || (state.synced_at > time && state.synced_at <= clock.now())) return undefined
      const began = { revision: state.revision, synced_at: clock.now() }
      return this.syncUntilSettled(calendar).catch(async (error: unknown) => {
        await store.write((transaction) => markSynced(transaction, calendar, began))
        throw error
      })
    })
  }

  private locked<T>({ owner, name }: CalendarName, run: () => Promise<T>): Promise<T> {
    const { store } = this.parts
    return store.sharedLock ? store.sharedLock(`sync ${owner.toLowerCase()}/${name}`, run) : run()
  }

  /** A sync commits whole, and only if nothing was saved or published since it began. Otherwise it begins again. */
  private async syncUntilSettled(calendar: CalendarName): Promise<SyncReport> {
    const { store, outbox, clock } = this.parts
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const began = clock.now()
      const basis = await basisOf(store, calendar)
      const { revision, published } = basis
      if (revision === undefined) throw await this.doesNotPublish(calendar)
      const { poster, steps, sending, report } = await this.propose(calendar, published)
      const drafts = new Map<Step, Draft>()
      for (const step of sending) drafts.set(step, await poster.prepare(step))
      const committed = await store.write(async (transaction) => {
        await outbox.begin(transaction)
        if (!isDeepStrictEqual(await basisOf(transaction, calendar), basis)) return false
        for (const step of sending) if (!(await poster.sends(transaction, step))) return false
        for (const step of steps) await poster.apply(transaction, step, drafts.get(step))
        await pruneSent(transaction, calendar, began)
        await markSynced(transaction, calendar, { revision, synced_at: began })
        return true
      })
      if (committed) return report
    }
    throw new Refusal('conflict', `${calendar.owner}/${calendar.name} kept changing while it was synced: try again`)
  }

  private async propose(calendar: CalendarName, published: readonly Publication[]): Promise<Proposal> {
    const { store, clock, instance, iris, actors, outbox, preparer, runner } = this.parts
    const actor = await actors.named(calendar.owner)
    const locale = localeFor(String(actor.profile.inLanguage ?? ''), (await instance.details()).language)
    const poster = new Poster(outbox, iris, actor, calendar, locale)
    const prepared = await preparer.prepare({ calendar: await this.find(calendar) })
    const { publish } = prepared.query
    const found = await currentEvents(prepared, runner)
    const { corrections, newPosts } = await plan(found, published, clock.now(), publish?.ahead ?? DEFAULT_AHEAD)
    const sendable = async (steps: Step[]): Promise<Step[]> => {
      const kept: Step[] = []
      for (const step of steps) if (await poster.sends(store, step)) kept.push(step)
      return kept
    }
    const due = await sendable(newPosts)
    const soonest = due.slice(0, MOST_NEW_POSTS)
    const sending = [...(await sendable(corrections)), ...soonest]
    const notes = new Map<Step, string | undefined>()
    for (const step of sending) notes.set(step, (await poster.note(store, step))?.headline)
    const report = reportOf(sending, notes, due.length - soonest.length, found.reports)
    if (!publish) report.warnings.push('Nothing is sent until the query holds <publish/>.')
    return { poster, steps: [...corrections, ...soonest], sending, report }
  }

  private async find({ owner, name }: CalendarName): Promise<SavedCalendar> {
    const calendar = await this.parts.saved.find(owner, name)
    if (!calendar) throw noSuchCalendar(owner, name)
    return calendar
  }

  private async doesNotPublish(calendar: CalendarName): Promise<Refusal> {
    const { owner, name } = await this.find(calendar)
    return new Refusal(
      'invalid',
      `${owner}/${name} does not publish: save it as a query that holds <publish ahead="30d"/>`,
    )
  }
}

async function basisOf(reader: Reader, calendar: CalendarName): Promise<SyncBasis> {
  const state = await selectSyncState(reader, calendar)
  return { revision: state?.revision, published: await selectPublications(reader, calendar) }
}
