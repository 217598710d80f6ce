import type { InstanceDetails } from '../../services/instance.js'
import type { Locale } from '../../services/languages/locale.js'
import type { ServerContext } from '../shared/context.js'

/** What a page is written from: the services, and all that it may know of the request. */
export interface PageContext extends ServerContext {
  locale: Locale
  instanceDetails: InstanceDetails
  query: URLSearchParams
}
