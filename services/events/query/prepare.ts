import { fingerprint, fingerprintBytes } from '../../fingerprint.js'
import { Refusal } from '../../refusal.js'
import type { Definition, SavedCalendar, SavedCalendars } from '../calendars/saved-calendars.js'
import type { MemoryBudget } from '../memory-budget.js'
import { parseOverrides } from '../merge/overrides.js'
import type { Document } from '../readers/detect.js'
import { isQuery } from '../readers/detect.js'
import { calendarIn } from '../readers/read-calendar.js'
import type { QuerySettings } from '../settings.js'
import type { SourceOptions } from '../source-options.js'
import type { SourceFetcher } from '../sources/source-fetcher.js'
import { parseQuery } from './parse-query.js'
import type { Query } from './query.js'
import { parseShortForm } from './short-form.js'
import { wantedDates } from './window.js'

/** The ways to ask for a result. */
export type QueryRequest =
  | { document: Document }
  /** The address of a query's XML. */
  | { url: string }
  /** The short form, `source=URL&keyword=…`. */
  | { parameters: URLSearchParams }
  | { calendar: SavedCalendar }

/** A parsed query, ready to run. */
export interface PreparedQuery {
  /** Equal keys mean equal queries. */
  key: string
  query: Query
  /** The bytes of the query's text. */
  size: number
  /** The calendar that it defines. Any other query was parsed for one request, and takes memory of its own. */
  calendar?: SavedCalendar
}

/** Step 1 of a query: parses what was asked. */
export class QueryPreparer {
  constructor(
    private readonly fetcher: SourceFetcher,
    private readonly saved: SavedCalendars,
    private readonly budget: MemoryBudget,
    private readonly settings: QuerySettings,
  ) {}

  async prepare(request: QueryRequest): Promise<PreparedQuery> {
    if ('calendar' in request) {
      const { calendar } = request
      return savedQuery(calendar, this.saved.address(calendar), await this.saved.definition(calendar))
    }
    if ('parameters' in request) {
      const text = request.parameters.toString()
      return { key: fingerprint(text), query: parseShortForm(request.parameters, this.settings), size: text.length }
    }
    const document = 'url' in request ? await this.fetcher.fetchQuery(webUrl(request.url)) : request.document
    const { bytes, charset, base } = document
    const key = fingerprint(await fingerprintBytes(bytes), charset, base?.href)
    // Done last, so that there is no await between this memory claim and the one made when the query runs.
    const query = await this.budget.holdingQuery(bytes.length, () => parseQuery(document, this.settings))
    return { key, query, size: bytes.length }
  }
}

/** A saved calendar's query. `outer` is the query that has it as a source, if one does. */
export function savedQuery(
  calendar: SavedCalendar,
  page: string,
  { query, hash, size }: Definition,
  outer?: Query,
): PreparedQuery {
  const { owner, name, overrides } = calendar
  // With `max`, another window would give other events than the calendar itself shows.
  const wanted = outer && query.filter.max === undefined ? wantedDates(outer) : []
  return {
    key: `${owner}/${name} ${hash} ${JSON.stringify(wanted)} ${overrides && fingerprint(overrides)}`,
    query: { name, page, ...query, wanted, overrides: overrides ? parseOverrides(overrides) : undefined },
    size,
    calendar,
  }
}

/** Reads a query; or a feed or calendar file, as the query for all its events. */
export async function parseDefinition(
  document: Document,
  settings: QuerySettings,
  options?: SourceOptions,
): Promise<Query> {
  return isQuery(document) ? parseQuery(document, settings) : queryOfFile(document, settings, options)
}

export async function queryOfFile(
  document: Document,
  settings: QuerySettings,
  options?: SourceOptions,
): Promise<Query> {
  const calendar = await calendarIn(document, settings, options).catch((error: unknown) => {
    if (!(error instanceof Refusal) || error.kind === 'too-large' || error.kind === 'invalid') throw error
    const subject = document.name ?? 'This'
    throw new Refusal('malformed', `${subject} is no <query>, and no feed or calendar either. ${error.message}`)
  })
  return { sources: [{ from: calendar }], filter: { conditions: [], order: 'start' } }
}

function webUrl(address: string): URL {
  const url = URL.parse(address.trim())
  if (url && /^https?:$/.test(url.protocol)) return url
  throw new Refusal('malformed', 'query-url must be an http: or https: URL')
}
