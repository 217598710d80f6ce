import type { Providers } from '../../lib/index.js'
import type { Document } from '../../services/events/readers/detect.js'
import { mediaTypeOf } from '../../services/events/readers/detect.js'
import { SavedCalendarResource } from './saved-calendar.js'

/** A calendar's query or file, as it was saved. It may hold secrets, so it is for its actor alone. */
export class CalendarDefinition extends SavedCalendarResource {
  private document: (Document & { hash: string }) | undefined

  protected override isOwnersOnly(): boolean {
    return true
  }

  override async resourceExists(): Promise<boolean> {
    const exists = await super.resourceExists()
    this.document = this.calendar && (await this.context.saved.document(this.calendar))
    return exists
  }

  override contentTypesProvided(): Providers {
    const { document } = this
    if (!document) return {}
    this.headers.set('content-security-policy', 'sandbox')
    return { [mediaTypeOf(document)]: () => document.bytes }
  }

  override generateEtag(): string | undefined {
    return this.document?.hash
  }

  override cacheControl(): string {
    return 'private, no-cache'
  }
}
