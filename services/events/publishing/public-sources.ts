import { withoutPrivateEvents } from '../merge/privacy.js'
import type { Reading } from '../sources/reading.js'
import { RemoteSources } from '../sources/remote-sources.js'

/** A post cannot be taken back, so not even `private="include"` lets a private event into one. */
export class PublicSources extends RemoteSources {
  override async read(...asked: Parameters<RemoteSources['read']>): Promise<Reading> {
    const reading = await super.read(...asked)
    return { ...reading, calendar: reading.calendar && withoutPrivateEvents(reading.calendar) }
  }
}
