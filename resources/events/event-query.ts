import {
  type Acceptors,
  type Body,
  type Cors,
  HttpError,
  type Method,
  type Outcome,
  type Providers,
  represent,
} from '../../lib/index.js'
import type { Document } from '../../services/events/document.js'
import { formatNamed } from '../../services/events/formats.js'
import { refuseFilterParameters } from '../../services/events/query/parameters.js'
import { isQuery } from '../../services/events/query/parse-query.js'
import type { Question, View } from '../../services/events/query-runner.js'
import { decodeText } from '../../services/text/decode.js'
import { queryAddresses } from '../pages/calendar/addresses.js'
import { builderPage } from '../pages/calendar/builder-page.js'
import { calendarView } from '../pages/calendar/calendar-page.js'
import type { Page } from '../pages/page-renderer.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { ServerResource } from '../shared/server-resource.js'
import type { EventsContext } from './context.js'
import { Representations } from './representations.js'

const HOW_TO_ASK = 'Ask with ?source=URL, ?query=XML or ?query-url=URL, or send the XML query as the body of a POST'

/** Runs the query that a request brings: in its address, in a form, or as its body. A browser with none gets the builder. */
export class EventQuery extends ServerResource<Record<never, never>, EventsContext> {
  private document: Document | undefined
  private form: URLSearchParams | undefined
  private representations: Representations | undefined
  private html: PageRepresentation | undefined

  protected bringsQuery(): boolean {
    const { method, query } = this.request
    return (method !== 'GET' && method !== 'HEAD') || ['query', 'query-url', 'source'].some((name) => query.has(name))
  }

  /** The page that answers in place of a result, if any does. */
  protected pageInstead(): (() => Promise<Page>) | undefined {
    const { query } = this.request
    if (this.bringsQuery()) return undefined
    const wantsBuilder = query.has('sources') || this.request.header('accept')?.includes('text/html')
    return wantsBuilder ? () => builderPage(this.context, query) : undefined
  }

  override cors(): Cors {
    return { origins: '*' }
  }

  override allowedMethods(): Method[] {
    return ['GET', 'POST', 'QUERY']
  }

  override async isAuthorized(): Promise<boolean> {
    const { request } = this
    const { config, logins, rateLimit } = this.context
    if (request.method === 'OPTIONS' || (await logins.of(request))) return true
    if (!config.events.public_queries)
      throw new HttpError(401, "Only this server's actors may run queries (events.public_queries): send a token")
    // The builder's preview runs a query too.
    if (this.bringsQuery() || request.query.has('sources')) rateLimit.count(request)
    return true
  }

  override contentTypesAccepted(): Acceptors {
    const take = (body: Body): Promise<Outcome> => this.take(body)
    const types = ['application/xml', 'text/xml', 'application/*+xml', 'text/plain', 'application/octet-stream']
    return Object.fromEntries([...types, 'application/x-www-form-urlencoded'].map((type) => [type, take]))
  }

  override maxBodyBytes(): number {
    return this.context.config.limits.document_bytes
  }

  override async resourceExists(): Promise<boolean> {
    const page = this.pageInstead()
    if (page) {
      this.html = new PageRepresentation(this, this.context.site, page)
      return true
    }
    // A POST is asked this before its body is read, and again after.
    if (this.request.method === 'POST' && !this.document && !this.form) return true
    const parameters = new URLSearchParams([...(this.form ?? []), ...this.request.query])
    const rtype = parameters.get('rtype')
    const options = {
      format: rtype ? formatNamed(rtype) : undefined,
      showsUrls: true,
      page: () => this.calendarPage(parameters),
    }
    this.representations = new Representations(this, this.context.results, await this.question(parameters), options)
    return true
  }

  override contentTypesProvided(): Providers {
    return (this.html ?? this.representations)?.providers() ?? {}
  }

  override chooseMediaType(negotiated: string | undefined): string | undefined {
    return this.html ? negotiated : this.representations?.choose(negotiated)
  }

  override async generateEtag(): Promise<string | undefined> {
    return this.html ? this.html.tag() : (await this.representations?.render())?.tag
  }

  override cacheControl(): string {
    return 'no-cache'
  }

  private async take(body: Body): Promise<Outcome> {
    const document = { bytes: await body.bytes(), charset: body.parameters.charset }
    // curl labels whatever it posts as a form.
    const isForm = body.type === 'application/x-www-form-urlencoded' && !isQuery(document)
    if (isForm || document.bytes.length === 0) this.form = await body.form()
    else this.document = document
    return represent()
  }

  /** A query that came as a body goes into the page's links as a parameter. */
  private calendarPage(parameters: URLSearchParams): View {
    const { context, document, headers } = this
    const asked = document ? new URLSearchParams({ query: decodeText(document.bytes, document) }) : parameters
    return calendarView(context, { parameters, headers }, { addresses: queryAddresses(context.config.root_iri, asked) })
  }

  private question(parameters: URLSearchParams): Question | Promise<Question> {
    const { questions } = this.context
    const [url, text] = [parameters.get('query-url'), parameters.get('query')]
    if (this.document || url || text) refuseFilterParameters(parameters, "put it into the query's <filter>")
    if (this.document) return questions.ofText(this.document)
    if (url) return questions.ofUrl(url)
    if (text) return questions.ofText({ bytes: Buffer.from(text) })
    if (parameters.has('source')) return questions.ofParameters(parameters)
    throw new HttpError(400, HOW_TO_ASK)
  }
}
