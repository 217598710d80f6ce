import { escapeAttribute, escapeText } from '../../markup/escape.js'
import { Refusal } from '../../refusal.js'
import { excerpt } from '../../text/excerpt.js'
import { parseAddress } from './address.js'
import { TEXT_FIELDS } from './fields.js'
import { FILTERS } from './parameters.js'

/** The short form for what a person typed into the builder. */
export function shortForm(form: URLSearchParams): URLSearchParams {
  const sources = addressesIn(form.get('sources') ?? '')
  if (sources.length === 0) throw new Refusal('malformed', 'Give the address of at least one feed or calendar.')
  const parameters = new URLSearchParams()
  for (const source of new Set(sources)) parameters.append('source', checked(source))
  for (const name of FILTERS) {
    const value = form.get(name) ?? ''
    for (const part of name === 'keyword' ? value.split(',') : [value]) {
      if (part.trim()) parameters.append(name, part.trim())
    }
  }
  return parameters
}

/** A list as people paste it: an address a line, or several with spaces or commas between. One may hold a space. */
function addressesIn(text: string): string[] {
  return text
    .split(/\n|[ \t,;](?=(?:https?|webcals?):\/\/)|[ \t](?=@|acct:)/i)
    .map((part) => part.trim().replace(/[,;]$/, ''))
    .map((part) => (/^[^@:/\s]+@[^@/\s]+$/.test(part) ? `@${part}` : part))
    .filter(Boolean)
}

function checked(source: string): string {
  try {
    parseAddress(source)
    return source
  } catch (cause) {
    const forms = 'start it with https://, http:// or webcal://, or give an account as @name@host'
    throw new Refusal('malformed', `“${excerpt(source, 100)}” is not the address of a source: ${forms}.`, { cause })
  }
}

/** The XML equivalent of a short form, to save or edit. Unlike `text`, XML's patterns are accent-sensitive. */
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
