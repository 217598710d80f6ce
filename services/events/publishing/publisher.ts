import { isDeepStrictEqual } from 'node:util'
import type { Actors } from '../../federation/actors/actors.js'
import type { Iris } from '../../federation/iris.js'
import type { Draft, Outbox } from '../../federation/outbox/outbox.js'
import { Refusal } from '../../refusal.js'
import type { CalendarName } from '../../store/events/calendars.js'
import { type Publication, selectPublications } from '../../store/events/publications.js'
import { markSynced, selectSyncState } from '../../store/events/syncs.js'
import type { Reader, Store } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { noSuchCalendar, type SavedCalendar, type SavedCalendars } from '../calendars/saved-calendars.js'
import { DEFAULT_AHEAD } from '../query/parse-query.js'
import type { Questions } from '../query/prepare.js'
import type { Results } from '../query-runner.js'
import { survey } from './current-events.js'
import { plan, type Step } from './plan.js'
import { Poster } from './poster.js'
import { reportOf, type SyncReport } from './report.js'

/** A calendar's first sync must not flood its followers' timelines. */
const MOST_NEWS = 20
const MOST_ATTEMPTS = 5

export interface PublisherParts {
  store: Store
  clock: Clock
  iris: Iris
  actors: Actors
  outbox: Outbox
  saved: SavedCalendars
  /** These remember nothing, so they revalidate every source. A copy from before another process's sync would undo that. */
  afresh(): { questions: Questions; results: Results }
}

/** What a sync's decisions rest on, besides the sources. */
interface Standing {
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
    const { published } = await standingOf(this.parts.store, calendar)
    return (await this.propose(calendar, published)).report
  }

  sync(calendar: CalendarName): Promise<SyncReport> {
    return this.alone(calendar, () => this.syncUntilSettled(calendar))
  }

  /** Syncs a calendar unless some process has done so between `time` and now. A sync that fails counts as done too. */
  syncUnlessSince(calendar: CalendarName, time: number): Promise<SyncReport | undefined> {
    const { store, clock } = this.parts
    return this.alone(calendar, async () => {
      const state = await selectSyncState(store, calendar)
      if (!state || (state.synced_at > time && state.synced_at <= clock.now())) return undefined
      const began = { revision: state.revision, synced_at: clock.now() }
      return this.syncUntilSettled(calendar).catch(async (error: unknown) => {
        await store.write((transaction) => markSynced(transaction, calendar, began))
        throw error
      })
    })
  }

  private alone<T>({ owner, name }: CalendarName, run: () => Promise<T>): Promise<T> {
    const { store } = this.parts
    return store.sharedLock ? store.sharedLock(`sync ${owner.toLowerCase()}/${name}`, run) : run()
  }

  /** A sync commits whole, and only if nothing was saved or published since it began. Otherwise it begins again. */
  private async syncUntilSettled(calendar: CalendarName): Promise<SyncReport> {
    const { store, outbox, clock } = this.parts
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const began = clock.now()
      const standing = await standingOf(store, calendar)
      const { revision, published } = standing
      if (revision === undefined) throw await this.doesNotPublish(calendar)
      const { poster, steps, sending, report } = await this.propose(calendar, published)
      const drafts = new Map<Step, Draft>()
      for (const step of sending) drafts.set(step, await poster.prepare(step))
      const committed = await store.write(async (transaction) => {
        await outbox.begin(transaction)
        if (!isDeepStrictEqual(await standingOf(transaction, calendar), standing)) return false
        for (const step of sending) if (!(await poster.sends(transaction, step))) return false
        for (const step of steps) await poster.apply(transaction, step, drafts.get(step))
        await markSynced(transaction, calendar, { revision, synced_at: began })
        return true
      })
      if (committed) return report
    }
    throw new Refusal('conflict', `${calendar.owner}/${calendar.name} kept changing while it was synced: try again`)
  }

  private async propose(calendar: CalendarName, published: readonly Publication[]): Promise<Proposal> {
    const { store, clock, iris, actors, outbox, afresh } = this.parts
    const poster = new Poster(outbox, iris, await actors.named(calendar.owner), calendar)
    const { questions, results } = afresh()
    const question = await questions.ofSaved(await this.find(calendar))
    const found = await survey(question, results)
    const { corrections, news } = await plan(
      found,
      published,
      clock.now(),
      question.query.publish?.ahead ?? DEFAULT_AHEAD,
    )
    const sendable = async (steps: Step[]): Promise<Step[]> => {
      const kept: Step[] = []
      for (const step of steps) if (await poster.sends(store, step)) kept.push(step)
      return kept
    }
    const due = await sendable(news)
    const soonest = due.slice(0, MOST_NEWS)
    const sending = [...(await sendable(corrections)), ...soonest]
    const report = reportOf(sending, due.length - soonest.length, found.reports)
    if (!question.query.publish) report.warnings.push('Nothing is sent until the query holds <publish/>.')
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

async function standingOf(reader: Reader, calendar: CalendarName): Promise<Standing> {
  const state = await selectSyncState(reader, calendar)
  return { revision: state?.revision, published: await selectPublications(reader, calendar) }
}
