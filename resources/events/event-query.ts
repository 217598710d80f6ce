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
import { formatNamed } from '../../services/events/formats.js'
import { refuseFilterParameters } from '../../services/events/query/parameters.js'
import type { QueryRequest } from '../../services/events/query/prepare.js'
import type { Renderer } from '../../services/events/query-runner.js'
import type { Document } from '../../services/events/readers/detect.js'
import { isQuery } from '../../services/events/readers/detect.js'
import { decodeText } from '../../services/text/decode.js'
import { queryAddresses } from '../pages/calendar/addresses.js'
import { builderPage } from '../pages/calendar/builder-page.js'
import { calendarView } from '../pages/calendar/calendar-page.js'
import type { PageContext } from '../pages/page-context.js'
import type { Page } from '../pages/page-renderer.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { BearerResource } from '../shared/bearer-auth.js'
import { Representations } from './representations.js'

const HOW_TO_ASK = 'Ask with ?source=URL, ?query=XML or ?query-url=URL, or send the XML query as the body of a POST'

/** Runs the query that a request brings: in its address, in a form, or as its body. A browser with none gets the builder. */
export class EventQuery extends BearerResource {
  private document: Document | undefined
  private form: URLSearchParams | undefined
  private prepared: Promise<Representations | PageRepresentation> | undefined

  protected bringsQuery(): boolean {
    const { method, query } = this.request
    return (method !== 'GET' && method !== 'HEAD') || ['query', 'query-url', 'source'].some((name) => query.has(name))
  }

  /** The page that answers in place of a result, if any does. */
  protected pageInstead(): ((context: PageContext) => Promise<Page>) | undefined {
    const { query } = this.request
    if (this.bringsQuery()) return undefined
    const wantsBuilder = query.has('sources') || this.request.header('accept')?.includes('text/html')
    return wantsBuilder ? builderPage : undefined
  }

  /** The builder's preview runs a query too. */
  protected override countsStrangers(): boolean {
    return this.context.config.events.public_queries && (this.bringsQuery() || this.request.query.has('sources'))
  }

  override cors(): Cors {
    return { origins: '*' }
  }

  override allowedMethods(): Method[] {
    return ['GET', 'POST', 'QUERY']
  }

  override isAuthorized(): boolean {
    const isStranger = super.isAuthorized() && this.readsToken() && !this.caller
    if (!isStranger || this.context.config.events.public_queries) return true
    throw new HttpError(401, "Only this server's actors may run queries (events.public_queries): send a token")
  }

  override contentTypesAccepted(): Acceptors {
    const take = (body: Body): Promise<Outcome> => this.take(body)
    const types = ['application/xml', 'text/xml', 'application/*+xml', 'text/plain', 'application/octet-stream']
    return Object.fromEntries([...types, 'application/x-www-form-urlencoded'].map((type) => [type, take]))
  }

  override maxBodyBytes(): number {
    return this.context.config.limits.document_bytes
  }

  override async contentTypesProvided(): Promise<Providers> {
    return (await this.representations())?.providers() ?? {}
  }

  override async chooseMediaType(negotiated: string | undefined): Promise<string | undefined> {
    const offered = await this.representations()
    return offered instanceof Representations ? offered.choose(negotiated) : negotiated
  }

  override async generateEtag(): Promise<string | undefined> {
    return (await this.representations())?.etag()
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

  /** Returns nothing until a POST's body has been read. It is called again after that. */
  private representations(): Promise<Representations | PageRepresentation> | undefined {
    if (this.request.method === 'POST' && !this.document && !this.form) return undefined
    this.prepared ??= this.prepare()
    return this.prepared
  }

  private async prepare(): Promise<Representations | PageRepresentation> {
    const { preparer } = this.context
    const page = this.pageInstead()
    if (page) return new PageRepresentation(this, page)
    const parameters = new URLSearchParams([...(this.form ?? []), ...this.request.query])
    const rtype = parameters.get('rtype')
    const format = rtype ? formatNamed(rtype) : undefined
    const prepared = await preparer.prepare(this.queryRequest(parameters))
    return new Representations(this, prepared, {
      format,
      showsUrls: true,
      page: () => this.calendarPage(parameters),
    })
  }

  /** A query that came as a body goes into the page's links as a parameter. */
  private async calendarPage(parameters: URLSearchParams): Promise<Renderer> {
    const { document, headers } = this
    const context = { ...(await this.pageContext()), query: parameters }
    const asked = document ? new URLSearchParams({ query: decodeText(document.bytes, document) }) : parameters
    return calendarView(context, headers, { addresses: queryAddresses(context.config.root_iri, asked) })
  }

  private queryRequest(parameters: URLSearchParams): QueryRequest {
    const [url, text] = [parameters.get('query-url'), parameters.get('query')]
    if (this.document || url || text) refuseFilterParameters(parameters, "put it into the query's <filter>")
    if (this.document) return { document: this.document }
    if (url) return { url }
    if (text) return { document: { bytes: Buffer.from(text) } }
    if (parameters.has('source')) return { parameters }
    throw new HttpError(400, HOW_TO_ASK)
  }
}
