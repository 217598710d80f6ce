import type { Providers } from '../../lib/index.js'
import type { Document } from '../../services/events/document.js'
import { decodeText } from '../../services/text/decode.js'
import { SavedCalendarResource } from './saved-calendar.js'

/** A calendar's query or file, as it was saved. It may hold secrets, so it is for its actor alone. */
export class CalendarDefinition extends SavedCalendarResource {
  private hash: string | undefined

  protected override isOwnersOnly(): boolean {
    return true
  }

  override async contentTypesProvided(): Promise<Providers> {
    if (!this.calendar) return {}
    const document = await this.context.saved.document(this.calendar)
    this.hash = document.hash
    this.headers.set('content-security-policy', 'sandbox')
    return { [typeOf(document)]: () => document.bytes }
  }

  override generateEtag(): string | undefined {
    return this.hash
  }

  override cacheControl(): string {
    return 'private, no-cache'
  }
}

function typeOf({ bytes, charset }: Document): string {
  const first = decodeText(bytes.subarray(0, 1024), { charset }).trimStart().charAt(0)
  const type = { '<': 'application/xml', '{': 'application/feed+json' }[first] ?? 'text/calendar'
  return charset && /^[\w.:-]+$/.test(charset) ? `${type}; charset="${charset}"` : type
}
