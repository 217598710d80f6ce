import { HttpError, type Providers } from '../../lib/index.js'
import type { Format } from '../../services/events/formats.js'
import { FORMAT_LIST, FORMATS } from '../../services/events/formats.js'
import { type Narrowing, narrowed } from '../../services/events/query/narrowing.js'
import type { PreparedQuery } from '../../services/events/query/prepare.js'
import type { Renderer } from '../../services/events/query-runner.js'
import type { Rendering } from '../../services/events/result-cache.js'
import { WRITERS } from '../../services/events/writers/index.js'
import { HTML_TYPE } from '../pages/page-renderer.js'
import type { ServerResource } from '../shared/server-resource.js'

/** How each format but the page is written, by its content type, best first. */
const RENDERERS = new Map(
  FORMAT_LIST.flatMap(([format]): [string, Renderer][] =>
    format === 'html' ? [] : [[contentType(format), { key: format, write: WRITERS[format] }]],
  ),
)
const TEMPLATED = contentType('xml')

function contentType(format: Format): string {
  const { mediaType } = FORMATS[format]
  return format === 'json' ? mediaType : `${mediaType}; charset=utf-8`
}

function narrowing(renderer: Renderer, asked: Narrowing | undefined): Renderer {
  if (!asked) return renderer
  return {
    key: JSON.stringify([renderer.key, asked]),
    isView: true,
    write: async (result, query) => renderer.write(await narrowed(result, asked), query),
  }
}

interface Options {
  /** The format that the address asks for. */
  format: Format | undefined
  showsUrls: boolean
  /** A browser gets the page, whatever type the query names. */
  favoursPage?: boolean
  narrowing?: Narrowing
  page(): Promise<Renderer>
}

/** The representations of one query's result, for one request. */
export class Representations {
  private rendering: Promise<Rendering> | undefined

  constructor(
    private readonly resource: Pick<ServerResource, 'mediaType' | 'headers' | 'context'>,
    private readonly prepared: PreparedQuery,
    private readonly options: Options,
  ) {}

  providers(): Providers {
    const provide = async (): Promise<Buffer> => (await this.render()).body
    const hasTemplate = this.prepared.query.template !== undefined || this.options.format === 'xml'
    const providers: Providers = {}
    for (const type of RENDERERS.keys()) if (hasTemplate || type !== TEMPLATED) providers[type] = provide
    providers[HTML_TYPE] = provide
    return providers
  }

  /** The address decides, then the query, then Accept. A calendar program that accepts none of ours gets RSS. */
  choose(negotiated: string | undefined): string {
    const isForBrowser = this.options.favoursPage && negotiated === HTML_TYPE
    const format = this.options.format ?? (isForBrowser ? 'html' : this.prepared.query.format)
    return format ? contentType(format) : (negotiated ?? contentType('rss'))
  }

  async etag(): Promise<string> {
    return (await this.render()).etag
  }

  private render(): Promise<Rendering> {
    const { mediaType = '' } = this.resource
    if (mediaType === HTML_TYPE) {
      this.rendering ??= this.renderPage()
      return this.rendering
    }
    const renderer = RENDERERS.get(mediaType)
    if (!renderer) throw new HttpError(406, `A result cannot be written as ${mediaType}`)
    // A template can write any markup, which must not run as this server's.
    if (mediaType === TEMPLATED) this.resource.headers.set('content-security-policy', 'sandbox')
    this.rendering ??= this.resource.context.runner.render(
      this.prepared,
      narrowing(renderer, this.options.narrowing),
      this.options.showsUrls,
    )
    return this.rendering
  }

  /** A page shows what a stranger may see, also to the calendar's actor. */
  private async renderPage(): Promise<Rendering> {
    const { runner, promptResults } = this.resource.context
    return runner.render(this.prepared, await this.options.page(), false, () => promptResults.soon(this.prepared))
  }
}
