import Negotiator from 'negotiator'
import { HttpError, type Providers, Resource } from '../../lib/index.js'
import type { InstanceDetails } from '../../services/instance.js'
import { findLocale, localeFor, offeredLanguages } from '../../services/languages/languages.js'
import { openFilesRefusal } from '../../services/open-files.js'
import { Refusal, type RefusalKind } from '../../services/refusal.js'
import { errorPage } from '../pages/error-page.js'
import type { PageContext } from '../pages/page-context.js'
import { HTML_TYPE } from '../pages/page-renderer.js'
import type { ServerContext } from './context.js'

const STATUSES: Record<RefusalKind, number> = {
  malformed: 400,
  unauthenticated: 401,
  forbidden: 403,
  missing: 404,
  conflict: 409,
  gone: 410,
  'too-large': 413,
  unsupported: 415,
  invalid: 422,
  upstream: 502,
  unavailable: 503,
  'no-space': 507,
}

/** The HTTP error that stands for a service's refusal. Any other error has none. */
export function httpErrorOf(error: unknown): HttpError | undefined {
  const refusal = openFilesRefusal(error)
  return refusal instanceof Refusal ? new HttpError(STATUSES[refusal.kind], refusal.message) : undefined
}

/** The page of an error. Most errors come before the engine has negotiated a language, so this does that too. */
export async function renderError(
  { site, instance }: ServerContext,
  error: HttpError,
  { request, headers }: Pick<Resource, 'request' | 'headers'>,
): Promise<string> {
  // The database may be what has failed.
  const instanceDetails =
    error.status >= 500 ? instance.lastKnown : await instance.details().catch(() => instance.lastKnown)
  const accepted = new Negotiator({ headers: { 'accept-language': request.header('accept-language') ?? '*' } })
  const { language } = instanceDetails
  const locale = localeFor(request.query.get('lang'), accepted.language(offeredLanguages(language)), language)
  site.setSecurityHeaders(headers, { allowsFraming: true })
  return site.render(errorPage(error, locale), { locale, instanceDetails, query: request.query })
}

/** What every resource of the server shares: a service's refusal is an HTTP error, which a browser gets as a page. */
export class ServerResource<
  Params = Record<never, never>,
  Context extends ServerContext = ServerContext,
> extends Resource<Params, Context> {
  private instanceDetails: Promise<InstanceDetails> | undefined

  /** What this request's page is written from. */
  async pageContext(): Promise<PageContext> {
    const instanceDetails = await this.readInstance()
    const locale = localeFor(this.language, instanceDetails.language)
    return { ...this.context, locale, instanceDetails, query: this.request.query }
  }

  /** Only pages are translated. */
  override languagesProvided(): Promise<string[]> | undefined {
    return this.mediaType === HTML_TYPE ? this.pageLanguages() : undefined
  }

  /** The configuration key behind `maxBodyBytes`, which a 413 names. */
  protected bodyLimitKey(): string {
    return 'limits.document_bytes'
  }

  override async errorTypesProvided(error: HttpError): Promise<Providers> {
    // A document hidden from one reader is 404 or 410. A shared cache must not serve that to other readers.
    this.headers.set('cache-control', 'no-store')
    const { status, detail, extensions } = error
    const isOverLimit = status === 413 && 'limit' in extensions
    const shown = isOverLimit ? new HttpError(status, `${detail} (${this.bodyLimitKey()})`, { extensions }) : error
    const usual = await super.errorTypesProvided(shown)
    return { ...usual, 'text/html': () => renderError(this.context, shown, this) }
  }

  override handleException(error: unknown): HttpError | undefined {
    return httpErrorOf(error)
  }

  private readInstance(): Promise<InstanceDetails> {
    this.instanceDetails ??= this.context.instance.details()
    return this.instanceDetails
  }

  private async pageLanguages(): Promise<string[]> {
    const chosen = findLocale(this.request.query.get('lang'))
    return chosen ? [chosen.tag] : offeredLanguages((await this.readInstance()).language)
  }
}
