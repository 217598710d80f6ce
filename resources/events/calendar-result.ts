import type { Providers } from '../../lib/index.js'
import type { SavedCalendar } from '../../services/events/calendars/saved-calendars.js'
import { type Format, formatNamed } from '../../services/events/formats.js'
import { NARROWING_PARAMETERS, type Narrowing, parseNarrowing } from '../../services/events/query/narrowing.js'
import { refuseFilterParameters } from '../../services/events/query/parameters.js'
import type { Query } from '../../services/events/query/query.js'
import type { Renderer } from '../../services/events/query-runner.js'
import { Refusal } from '../../services/refusal.js'
import { narrowedAddresses } from '../pages/calendar/addresses.js'
import { calendarView } from '../pages/calendar/calendar-page.js'
import { localPerson } from '../pages/social/people.js'
import { Representations } from './representations.js'
import { SavedCalendarResource } from './saved-calendar.js'

/** A saved calendar's events, for anyone. Only its actor sees the addresses of its sources. */
export class CalendarResult extends SavedCalendarResource {
  private representations: Representations | undefined

  /** A name that was typed from a poster may be in the wrong case. Not for good: that name is still free to take. */
  override async movedTemporarily(): Promise<string | undefined> {
    if (!this.request.isSafe || !this.named) return undefined
    const { saved } = this.context
    const { name, extension } = this.file
    const meant = (await saved.list(this.named.name)).find((other) => other.name.toLowerCase() === name.toLowerCase())
    return (
      meant && saved.address(meant) + (extension ? `.${extension}` : '') + this.request.target.replace(/^[^?]*/, '')
    )
  }

  override async contentTypesProvided(): Promise<Providers> {
    // A calendar that can no longer be run must still be replaced or deleted.
    const { calendar } = this
    if (!calendar || (!this.request.isSafe && !this.request.header('if-match'))) return {}
    refuseFilterParameters(
      this.request.query,
      `ask ${this.context.config.root_iri}events, with this calendar as its source`,
      NARROWING_PARAMETERS,
    )
    const narrowing = parseNarrowing(this.request.query)
    const prepared = await this.context.preparer.prepare({ calendar })
    const options = {
      format: this.askedFormat(prepared.query),
      showsUrls: this.isOwner,
      favoursPage: true,
      narrowing,
      page: () => this.page(calendar, narrowing),
    }
    this.representations = new Representations(this, prepared, options)
    return this.representations.providers()
  }

  override chooseMediaType(negotiated: string | undefined): string | undefined {
    return this.representations?.choose(negotiated)
  }

  override variances(): string[] {
    return ['Authorization']
  }

  /** The ETag also covers the definition, so that If-Match detects an edit that does not change today's events. */
  override async generateEtag(): Promise<string | undefined> {
    const definition = this.calendar?.hash
    try {
      const tag = await this.representations?.etag()
      return tag && `${definition?.slice(0, 12)}${tag}`
    } catch (error) {
      if (this.request.isSafe || !(error instanceof Refusal)) throw error
      return definition
    }
  }

  override cacheControl(): string {
    return this.isOwner ? 'private, no-cache' : 'no-cache'
  }

  private get isOwner(): boolean {
    return this.caller !== undefined && this.caller.name === this.calendar?.owner
  }

  private async page(calendar: SavedCalendar, narrowing: Narrowing | undefined): Promise<Renderer> {
    const context = await this.pageContext()
    const url = context.saved.address(calendar)
    const saved = { url, owner: localPerson(context, await context.actors.named(calendar.owner)), narrowing }
    return calendarView(context, this.headers, { addresses: narrowedAddresses(url, narrowing), saved })
  }

  /** People also name a query's file `.xml`, so that extension selects a format only if there is a template. */
  private askedFormat({ template }: Query): Format | undefined {
    const { extension } = this.file
    const name = extension && (extension !== 'xml' || template) ? extension : this.request.query.get('rtype')
    return name ? formatNamed(name) : undefined
  }
}
