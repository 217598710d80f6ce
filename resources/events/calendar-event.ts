import type { Cors, Providers } from '../../lib/index.js'
import { FORMATS } from '../../services/events/formats.js'
import { withoutSourceUrls } from '../../services/events/merge/privacy.js'
import type { MergedEvent } from '../../services/events/result.js'
import { writeICalendar } from '../../services/events/writers/icalendar.js'
import { fingerprintBytes } from '../../services/fingerprint.js'
import { type CalendarEvent, eventPage } from '../pages/calendar/event-page.js'
import { HTML_TYPE } from '../pages/page-renderer.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { localPerson } from '../pages/social/people.js'
import { ServerResource } from '../shared/server-resource.js'

const ICS_TYPE = `${FORMATS.ical.mediaType}; charset=utf-8`

/** One event of a saved calendar, as a page or with `.ics`. It exists only while the calendar's result holds it. */
export class SavedEvent extends ServerResource<{ name: string; file: string; id: string }> {
  private found: CalendarEvent | undefined
  private readonly html = new PageRepresentation(this, (context) => eventPage(context, this.shown))

  override cors(): Cors {
    return { origins: '*' }
  }

  override async resourceExists(): Promise<boolean> {
    const { saved, preparer, promptResults, actors } = this.context
    const { name, file, id } = this.params
    const calendar = await saved.find(name, file.normalize('NFC'))
    if (!calendar) return false
    const { result } = await promptResults.soon(await preparer.prepare({ calendar }))
    const withId = (wanted: string): MergedEvent | undefined => result.events.find((event) => event.id === wanted)
    // Some ids end in .ics themselves.
    const event = withId(id) ?? (id.endsWith('.ics') ? withId(id.slice(0, -4)) : undefined)
    if (!event || (event.id !== id && event.start === undefined)) return false
    const owner = localPerson(this.context, await actors.named(calendar.owner))
    this.found = { event, result: withoutSourceUrls(result), calendar: saved.address(calendar), owner }
    return true
  }

  override contentTypesProvided(): Providers {
    return this.isFile ? { [ICS_TYPE]: () => this.file() } : this.html.providers()
  }

  /** The address alone decides, so that whatever makes a link's preview gets the page. */
  override chooseMediaType(): string {
    return this.isFile ? ICS_TYPE : HTML_TYPE
  }

  override async generateEtag(): Promise<string | undefined> {
    return this.isFile ? fingerprintBytes(await this.file()) : this.html.etag()
  }

  override cacheControl(): string {
    return 'no-cache'
  }

  private get shown(): CalendarEvent {
    if (!this.found) throw new Error('The event is not known before resourceExists')
    return this.found
  }

  private get isFile(): boolean {
    return this.shown.event.id !== this.params.id
  }

  /** It has no name, which some programs would take for a new calendar to create. */
  private file(): Promise<Buffer> {
    const { event, result } = this.shown
    this.headers.set('content-disposition', 'inline; filename="event.ics"')
    return writeICalendar({ ...result, channel: { title: '', ttl: result.channel.ttl }, sources: [], events: [event] })
  }
}
