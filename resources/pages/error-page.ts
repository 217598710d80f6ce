import type { HttpError } from '../../lib/index.js'
import type { Locale } from '../../services/languages/locale.js'
import type { Page } from './page-renderer.js'

const WITH_HEADLINE = [400, 401, 403, 404, 405, 410, 414, 429, 500, 502, 503] as const

export function errorPage({ status, title, detail }: HttpError, locale: Locale): Page {
  const known = WITH_HEADLINE.find((one) => one === status)
  const headline = known ? locale.say(`error-${known}`) : title
  // The name and the detail are in English. In other languages they are shown only where they add to the headline.
  const isEnglish = locale.tag.split('-')[0] === 'en'
  const error = { status, headline, name: isEnglish && title, detail: (isEnglish || status !== 404) && detail }
  return { template: 'error.html', title: headline, values: { error } }
}
