import { HttpError, type Providers } from '../../lib/index.js'
import { type Format, MEDIA_TYPES } from '../../services/events/formats.js'
import type { Question, Rendering, Results, View } from '../../services/events/query-runner.js'
import { FORMATS } from '../../services/events/writers/index.js'
import { HTML_TYPE } from '../pages/page-renderer.js'

/** How each format but the page is written, best first. */
const VIEWS = new Map(
  (['rss', 'ical', 'json', 'xml', 'debug'] as const).map((format): [string, View] => [
    contentType(format),
    { key: format, write: (result, { template }) => FORMATS[format].write(result, { template }) },
  ]),
)
const TEMPLATED = contentType('xml')

function contentType(format: Format): string {
  return format === 'json' ? MEDIA_TYPES.json : `${MEDIA_TYPES[format]}; charset=utf-8`
}

/** What a resource has settled by the time that a representation is wanted. */
interface Negotiation {
  readonly mediaType: string | undefined
  readonly headers: Headers
}

interface Options {
  /** The format that the address asks for. */
  format: Format | undefined
  showsUrls: boolean
  /** A browser gets the page, whatever type the query names. */
  favoursPage?: boolean
  page(): View | Promise<View>
}

/** The representations of one query's result, for one request. */
export class Representations {
  private rendering: Promise<Rendering> | undefined

  constructor(
    private readonly resource: Negotiation,
    private readonly results: Results,
    private readonly question: Question,
    private readonly options: Options,
  ) {}

  providers(): Providers {
    const provide = async (): Promise<Buffer> => (await this.render()).body
    const hasTemplate = this.question.query.template !== undefined || this.options.format === 'xml'
    const providers: Providers = {}
    for (const type of VIEWS.keys()) if (hasTemplate || type !== TEMPLATED) providers[type] = provide
    providers[HTML_TYPE] = provide
    return providers
  }

  /** The address decides, then the query, then Accept. A calendar program that accepts none of ours gets RSS. */
  choose(negotiated: string | undefined): string {
    const isForBrowser = this.options.favoursPage && negotiated === HTML_TYPE
    const format = this.options.format ?? (isForBrowser ? 'html' : this.question.query.format)
    return format ? contentType(format) : (negotiated ?? contentType('rss'))
  }

  render(): Promise<Rendering> {
    const { mediaType = '' } = this.resource
    if (mediaType === HTML_TYPE) {
      this.rendering ??= this.renderPage()
      return this.rendering
    }
    const view = VIEWS.get(mediaType)
    if (!view) throw new HttpError(406, `A result cannot be written as ${mediaType}`)
    // A template can write any markup, which must not run as this server's.
    if (mediaType === TEMPLATED) this.resource.headers.set('content-security-policy', 'sandbox')
    this.rendering ??= this.results.render(this.question, view, this.options.showsUrls)
    return this.rendering
  }

  /** A page shows what a stranger may see, also to the calendar's actor. */
  private async renderPage(): Promise<Rendering> {
    return this.results.render(this.question, await this.options.page(), false)
  }
}
