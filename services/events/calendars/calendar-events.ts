import { randomUUID } from 'node:crypto'
import { Refusal } from '../../refusal.js'
import { type CalendarName, selectSummaries } from '../../store/events/calendars.js'
import { replaceOverrides } from '../../store/events/overrides.js'
import type { Store } from '../../store/store.js'
import type { Clock } from '../../time/clock.js'
import { localTime, rfc3339 } from '../../time/format-date.js'
import { requireZone } from '../../time/named-zones.js'
import type { Zone } from '../../time/zone.js'
import type { EventStatus } from '../event.js'
import { endOf, startOf } from '../merge/event-filter.js'
import { keyOfEvent, matchOverrides, type Override, parseOverrides } from '../merge/overrides.js'
import type { QueryPreparer } from '../query/prepare.js'
import type { Query } from '../query/query.js'
import type { QueryRunner } from '../query-runner.js'
import type { MergedEvent, Result, SourceReport } from '../result.js'
import { noSuchCalendar, type SavedCalendars } from './saved-calendars.js'

/** An event as its calendar's actor sees it. */
export interface ListedEvent {
  id: string
  /** With the offset of the server's time zone, or a date for a whole day. */
  start: string | null
  title: string | null
  /** What its source says. */
  status: EventStatus | null
  /** What the actor has decided. */
  cancelled: boolean
  hidden: boolean
  /** The title of its source. */
  source: string | null
}

export interface CalendarEventsParts {
  store: Store
  clock: Clock
  saved: SavedCalendars
  preparer: QueryPreparer
  runner: QueryRunner
}

/** Lists a saved calendar's events for its actor, and cancels or hides single ones. */
export class CalendarEvents {
  constructor(private readonly parts: CalendarEventsParts) {}

  /** The events that are not over, soonest first and with the hidden ones, and the state of each source. */
  async show(calendar: CalendarName): Promise<{ events: ListedEvent[]; sources: readonly SourceReport[] }> {
    const { query, result, overrides } = await this.read(calendar)
    const [zone, now] = [requireZone(result.timeZone), this.parts.clock.now()]
    const matches = matchOverrides(query, result.events, overrides)
    const time = (event: MergedEvent, of: typeof startOf): number => of(event, zone) ?? Number.MAX_SAFE_INTEGER
    const events = result.events
      .filter((event) => event.start === undefined || time(event, endOf) > now)
      .sort((one, other) => time(one, startOf) - time(other, startOf))
    return { events: events.map((event) => listed(result, event, matches.get(event))), sources: result.sources }
  }

  cancel(calendar: CalendarName, id: string, { undo = false } = {}): Promise<ListedEvent> {
    return this.override(calendar, id, { isCancelled: !undo }, undo && 'cancelled')
  }

  hide(calendar: CalendarName, id: string, { undo = false } = {}): Promise<ListedEvent> {
    return this.override(calendar, id, { isHidden: !undo }, undo && 'hidden')
  }

  /** `undone` is what the event must be now, for an undo. */
  private async override(
    calendar: CalendarName,
    id: string,
    change: Partial<Override>,
    undone: 'cancelled' | 'hidden' | false,
  ): Promise<ListedEvent> {
    const { owner, name } = calendar
    const { query, result } = await this.read(calendar)
    const event = result.events.find((event) => event.id === id)
    if (!event) {
      throw new Refusal('missing', `${owner}/${name} has no event with the id ${id}`, {
        hint: `see \`turnout calendar show ${owner} ${name}\``,
      })
    }
    return this.parts.store.write(async (transaction) => {
      await transaction.lock(`overrides ${owner}/${name}`)
      const current = (await selectSummaries(transaction, owner.toLowerCase())).find((one) => one.name === name)
      if (!current) throw noSuchCalendar(owner, name)
      const overrides = parseOverrides(current.overrides)
      const earlier = matchOverrides(query, result.events, overrides).get(event)
      if (undone && !listed(result, event, earlier)[undone])
        throw new Refusal('missing', `${owner} has not ${undone} the event ${id}, so there is nothing to undo`)
      const untouched = { isCancelled: false, isHidden: false }
      const changed = { ...untouched, ...earlier, ...change, ...keyOfEvent(query, event), start: event.start }
      const all = [...overrides.filter((other) => other !== earlier), changed]
      await replaceOverrides(transaction, calendar, JSON.stringify(all), randomUUID())
      return listed(result, event, changed)
    })
  }

  /** Runs the query without its overrides and its `max`, so that hidden events and later ones are there too. */
  private async read({
    owner,
    name,
  }: CalendarName): Promise<{ query: Query; result: Result; overrides: readonly Override[] }> {
    const { saved, preparer, runner } = this.parts
    const calendar = await saved.find(owner, name)
    if (!calendar) throw noSuchCalendar(owner, name)
    const prepared = await preparer.prepare({ calendar })
    const { overrides = [], filter, ...rest } = prepared.query
    const query = { ...rest, filter: { ...filter, max: undefined } }
    const { result } = await runner.run({ ...prepared, key: `${prepared.key} whole`, query }, { skipsStamps: true })
    return { query, result, overrides }
  }
}

function listed({ sources, timeZone }: Result, event: MergedEvent, override: Override | undefined): ListedEvent {
  return {
    id: event.id,
    start: startText(event, requireZone(timeZone)),
    title: event.title ?? null,
    status: event.status ?? null,
    cancelled: override?.isCancelled ?? false,
    hidden: override?.isHidden ?? false,
    source: sources[event.source]?.title ?? null,
  }
}

function startText({ start, allDay }: MergedEvent, zone: Zone): string | null {
  if (start === undefined) return null
  return allDay ? rfc3339(start, true) : localTime(start, zone)
}
