import type { HttpError } from '../../lib/index.js'
import type { Locale } from '../../services/languages/locale.js'
import type { Page } from './page-renderer.js'

const WITH_HEADLINE = [400, 401, 403, 404, 405, 410, 414, 429, 500, 502, 503] as const

export function errorPage({ status, title, detail }: HttpError, locale: Locale): Page {
  const known = WITH_HEADLINE.find((one) => one === status)
  const headline = known ? locale.say(`error-${known}`) : title
  return { template: 'error.html', title: headline, values: { error: { status, name: title, headline, detail } } }
}
