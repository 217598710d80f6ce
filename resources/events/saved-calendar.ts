import { type Acceptors, type Body, created, type Method, type Outcome } from '../../lib/index.js'
import { splitFileName } from '../../services/events/calendars/names.js'
import type { SavedCalendar } from '../../services/events/calendars/saved-calendars.js'
import { ActorResource } from '../shared/actor-resource.js'

/** What a saved calendar's addresses share: at any of them, its actor may save or delete it. */
export class SavedCalendarResource extends ActorResource<{ name: string; file: string }> {
  protected readonly file = splitFileName(this.params.file)
  protected calendar: SavedCalendar | undefined

  override allowedMethods(): Method[] {
    return ['GET', 'PUT', 'DELETE']
  }

  /** A query and a calendar file are told apart by content, since clients label them in every way. */
  override contentTypesAccepted(): Acceptors {
    return { '*/*': (body) => this.save(body) }
  }

  override maxBodyBytes(): number {
    return this.context.config.limits.feed_bytes
  }

  protected override bodyLimitKey(): string {
    return 'limits.feed_bytes'
  }

  override lockKey(): string {
    return `calendar ${this.params.name}/${this.file.name}`
  }

  override async resourceExists(): Promise<boolean> {
    this.calendar = await this.context.saved.find(this.params.name, this.file.name)
    // Only a missing calendar needs its actor looked up, to choose between 410 and 404.
    if (!this.calendar) await super.resourceExists()
    return this.calendar !== undefined
  }

  override deleteResource(): Promise<void> {
    return this.context.saved.delete(this.params.name, this.file.name)
  }

  private async save(body: Body): Promise<Outcome | undefined> {
    const { saved } = this.context
    const document = { bytes: await body.bytes(), charset: body.parameters.charset }
    const { addresses } = await saved.save(this.calendar?.owner ?? this.actor.name, this.file.name, document)
    return this.calendar ? undefined : created(addresses.page)
  }
}
