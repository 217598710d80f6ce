import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import { hostedReading, refuseLoop, savedReading } from '../calendars/local-calendars.js'
import type { Definition, SavedCalendar, SavedCalendars } from '../calendars/saved-calendars.js'
import type { Document } from '../document.js'
import { withoutOwnAddress } from '../merge/privacy.js'
import type { Question, Results } from '../query-runner.js'
import type { QuerySettings } from '../settings.js'
import type { Downloader } from '../sources/downloader.js'
import type { LocalActors } from '../sources/local-actors.js'
import type { RemoteSources } from '../sources/source-cache.js'
import type { Reading } from '../sources/source-loader.js'
import { parseQuery } from './parse-query.js'
import type { Query } from './query.js'
import { parseShortForm } from './short-form.js'
import { wantedDates } from './window.js'

/** The saved calendars that one question has come to, so that each is run once however many paths lead to it. */
type Visited = Map<string, Promise<Reading>>

interface QuestionSources {
  downloader: Downloader
  remote: RemoteSources
  saved: SavedCalendars
  actors: LocalActors
}

/** Turns each way of asking the server into a question, whose sources on this server are read directly. */
export class Questions {
  constructor(
    private readonly sources: QuestionSources,
    private readonly results: Results,
    private readonly settings: QuerySettings,
  ) {}

  async ofText(document: Document): Promise<Question> {
    const { bytes, charset, base } = document
    const key = fingerprint(await fingerprintBytes(bytes), charset, base?.href)
    // Last, so that nothing is waited for between this hold and that of its run.
    const query = await this.results.room.holdingQuery(bytes.length, () => parseQuery(document, this.settings))
    return { key, query, size: bytes.length, isOwnCopy: true, read: this.reader(query) }
  }

  async ofUrl(address: string): Promise<Question> {
    const url = URL.parse(address.trim())
    if (!url || !/^https?:$/.test(url.protocol))
      throw new Refusal('malformed', 'query-url must be an http: or https: URL')
    return this.ofText(await this.sources.downloader.query(url))
  }

  ofParameters(parameters: URLSearchParams): Question {
    const text = parameters.toString()
    const query = parseShortForm(parameters, this.settings)
    return { key: fingerprint(text), query, size: text.length, isOwnCopy: true, read: this.reader(query) }
  }

  async ofSaved(calendar: SavedCalendar): Promise<Question> {
    return this.savedQuestion(calendar, await this.sources.saved.definition(calendar), new Map())
  }

  private savedQuestion(calendar: SavedCalendar, definition: Definition, visited: Visited, outer?: Query): Question {
    const { hash, size } = definition
    // With `max`, another window would give other events than the calendar itself shows.
    const wanted = outer && definition.query.filter.max === undefined ? wantedDates(outer) : []
    const query = { name: calendar.name, page: this.sources.saved.address(calendar), ...definition.query, wanted }
    const { owner, name } = calendar
    const read = async (address: URL): Promise<Reading> => {
      const reading = await this.read(address, query, visited, calendar)
      return { ...reading, calendar: reading.calendar && withoutOwnAddress(reading.calendar, address) }
    }
    return { key: `${owner}/${name} ${hash} ${JSON.stringify(wanted)}`, query, size, read }
  }

  private reader(query: Query): Question['read'] {
    const visited: Visited = new Map()
    // Whoever wrote this query knows its addresses.
    return async (address) => ({ ...(await this.read(address, query, visited)), secrets: undefined })
  }

  private async read(address: URL, query: Query, visited: Visited, reader?: SavedCalendar): Promise<Reading> {
    const { saved, remote, actors } = this.sources
    const actor = actors.namedBy(address)
    if (actor) return actors.read(actor, reader && (await saved.posts(reader)))
    const named = saved.namedBy(address)
    if (!named) return remote.read(address, this.results.room)
    const calendar = await saved.find(named.owner, named.name)
    if (!calendar) throw new Refusal('missing', 'This server has no such calendar')
    const definition = await saved.definition(calendar)
    if (definition.file) return hostedReading(definition.file, definition)
    if (reader) await refuseLoop(saved, calendar, reader)
    const question = this.savedQuestion(calendar, definition, visited, query)
    const reading = visited.get(question.key) ?? this.results.answer(question).then(savedReading)
    visited.set(question.key, reading)
    return reading
  }
}
