import { HttpError, type Providers, Resource } from '../../lib/index.js'
import { openFilesRefusal } from '../../services/open-files.js'
import { Refusal, type RefusalKind } from '../../services/refusal.js'
import { errorPage } from '../pages/error-page.js'
import type { PageRenderer } from '../pages/page-renderer.js'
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

export function renderError(site: PageRenderer, error: HttpError, { headers }: { headers: Headers }): string {
  site.setSecurityHeaders(headers, { allowsFraming: true })
  return site.render(errorPage(error))
}

/** What every resource of the server shares: a service's refusal is an HTTP error, which a browser gets as a page. */
export class ServerResource<
  Params = Record<never, never>,
  Context extends ServerContext = ServerContext,
> extends Resource<Params, Context> {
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
    return { ...usual, 'text/html': () => renderError(this.context.site, shown, this) }
  }

  override handleException(error: unknown): HttpError | undefined {
    return httpErrorOf(error)
  }
}
