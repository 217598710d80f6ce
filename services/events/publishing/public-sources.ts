import { withoutPrivateEvents } from '../merge/privacy.js'
import { RemoteSources } from '../sources/source-cache.js'
import type { Reading } from '../sources/source-loader.js'

/** A post cannot be taken back, so not even `private="include"` lets a private event into one. */
export class PublicSources extends RemoteSources {
  override async read(...asked: Parameters<RemoteSources['read']>): Promise<Reading> {
    const reading = await super.read(...asked)
    return { ...reading, calendar: reading.calendar && withoutPrivateEvents(reading.calendar) }
  }
}
