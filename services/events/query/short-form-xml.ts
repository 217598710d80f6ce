import { escapeAttribute, escapeText } from '../../markup/escape.js'
import { parseAddress } from './address.js'
import { TEXT_FIELDS } from './fields.js'

/** The XML query that stands for a short form, to be saved or edited. Unlike `text`, XML's patterns mind accents. */
export function queryXml(parameters: URLSearchParams): string {
  const attribute = (name: string): string => {
    const value = parameters.get(name)
    return value ? ` ${name}="${escapeAttribute(value)}"` : ''
  }
  const pattern = (field: string, match: string, text: string): string =>
    `<${field} match="${match}" case="ignore"><item>${escapeText(text)}</item></${field}>`
  const anywhere = (text: string): string[] => Object.keys(TEXT_FIELDS).map((key) => pattern(key, 'substring', text))

  const sources = parameters
    .getAll('source')
    .map((text) => `<source href="${escapeAttribute(parseAddress(text).href)}"/>`)
  const conditions = [
    ...parameters.getAll('keyword').map((word) => pattern('keywords', 'exact', word)),
    ...parameters.getAll('text').flatMap((text) => block('or', anywhere(text))),
    ...(parameters.has('after') ? [`<endDate${attribute('after')}/>`] : []),
    ...(parameters.has('before') ? [`<startDate${attribute('before')}/>`] : []),
  ]
  const filter = block('filter', conditions, ` order="start"${attribute('max')}`)
  return block('query', [...block('sources', sources), ...filter]).join('\n')
}

function block(name: string, lines: string[], attributes = ''): string[] {
  if (lines.length === 0) return [`<${name}${attributes}/>`]
  return [`<${name}${attributes}>`, ...lines.map((line) => `  ${line}`), `</${name}>`]
}
