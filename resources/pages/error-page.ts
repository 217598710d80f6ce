import type { HttpError } from '../../lib/index.js'
import type { Page } from './page-renderer.js'

const HEADLINES = new Map([
  [400, 'That request cannot be read'],
  [401, 'This is not public'],
  [403, 'That is not allowed'],
  [404, 'That page cannot be found'],
  [405, 'This address is for programs'],
  [410, 'This was deleted'],
  [414, 'That address is too long'],
  [429, 'Too many requests for now'],
  [500, 'Something went wrong here'],
  [502, 'Another server could not be read'],
  [503, 'Please try again shortly'],
])

export function errorPage({ status, title, detail }: HttpError): Page {
  const headline = HEADLINES.get(status) ?? title
  return { template: 'error.html', title: headline, values: { error: { status, name: title, headline, detail } } }
}
