import type { Locale } from '../../languages/locale.js'
import { escapeAttribute, escapeText } from '../../markup/escape.js'
import { Refusal } from '../../refusal.js'
import { excerpt } from '../../text/excerpt.js'
import { requireZone } from '../../time/named-zones.js'
import type { QuerySettings } from '../settings.js'
import { parseAddress } from './address.js'
import { TEXT_FIELDS } from './fields.js'
import { FILTERS } from './parameters.js'
import { parseBound, parseCount } from './values.js'

export const BUILDER_FIELDS = ['sources', 'title', ...FILTERS]

export interface BuilderForm {
  /** The short form. A mistake in a filter leaves none, but a mistyped source is only left out. */
  parameters?: URLSearchParams
  mistakes: { field: string; text: string }[]
}

/** Reads what a person typed into the builder. */
export function readBuilderForm(
  form: URLSearchParams,
  { events, limits }: QuerySettings,
  locale: Locale,
  now: number,
): BuilderForm {
  const mistakes: BuilderForm['mistakes'] = []
  const typed = (field: string): string => form.get(field)?.trim() ?? ''
  const parsed = <T>(field: string, text: string, mistake: string, parse: () => T): T | undefined => {
    try {
      return text ? parse() : undefined
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      mistakes.push({ field, text: mistake })
      return undefined
    }
  }
  const [after, before] = ['after', 'before'].map((field) => {
    const text = typed(field)
    const mistake = locale.say('mistake-date', excerpt(text, 40) ?? '')
    const bound = parsed(field, text, mistake, () => parseBound(text, field, requireZone(events.time_zone)))
    return bound && bound.time + (bound.fromNow ? now : 0)
  })
  if ((after ?? -Infinity) >= (before ?? Infinity))
    mistakes.push({ field: 'before', text: locale.say('mistake-order') })
  parsed('max', typed('max'), locale.say('mistake-count'), () => parseCount(typed('max'), 'max'))
  const addresses = [...new Set(addressesIn(typed('sources')))]
  if (addresses.length === 0) mistakes.push({ field: 'sources', text: locale.say('mistake-no-source') })
  if (addresses.length > limits.sources) {
    return { mistakes: [...mistakes, { field: 'sources', text: locale.say('mistake-too-many', limits.sources) }] }
  }
  const canRun = mistakes.length === 0
  const sources = addresses.filter((text) =>
    parsed('sources', text, locale.say('mistake-address', excerpt(text, 100) ?? ''), () => parseAddress(text)),
  )
  if (!canRun || sources.length === 0) return { mistakes }

  const parameters = new URLSearchParams(sources.map((source): [string, string] => ['source', source]))
  for (const name of ['title', ...FILTERS]) {
    for (const part of name === 'keyword' ? typed(name).split(',') : [typed(name)]) {
      if (part.trim()) parameters.append(name, part.trim())
    }
  }
  // "At most 10" means the next ten, and not the ten oldest.
  if (typed('max') && after === undefined && (before ?? Infinity) > now) parameters.set('after', 'now')
  return { parameters, mistakes }
}

/** A list as people paste it: an address a line, or several with spaces or commas between. One may hold a space. */
function addressesIn(text: string): string[] {
  return text
    .split(/\n|[ \t,;](?=(?:https?|webcals?):\/\/)|[ \t](?=@|acct:)/i)
    .map((part) => part.trim().replace(/[,;]$/, ''))
    .map((part) => (/^[^@:/\s]+@[^@/\s]+$/.test(part) ? `@${part}` : part))
    .filter(Boolean)
}

/** The XML equivalent of a short form, to save or edit. */
export function queryXml(parameters: URLSearchParams): string {
  const attribute = (name: string): string => {
    const value = parameters.get(name)
    return value ? ` ${name}="${escapeAttribute(value)}"` : ''
  }
  const pattern = (field: string, options: string, text: string): string =>
    `<${field} ${options} case="ignore"><item>${escapeText(text)}</item></${field}>`
  const anywhere = (text: string): string[] =>
    Object.keys(TEXT_FIELDS).map((key) => pattern(key, 'match="substring" accents="ignore"', text))

  const sources = parameters
    .getAll('source')
    .map((text) => `<source href="${escapeAttribute(parseAddress(text).href)}"/>`)
  const conditions = [
    ...parameters.getAll('keyword').map((word) => pattern('keywords', 'match="exact"', word)),
    ...parameters.getAll('text').flatMap((text) => block('or', anywhere(text))),
    ...(parameters.has('after') ? [`<endDate${attribute('after')}/>`] : []),
    ...(parameters.has('before') ? [`<startDate${attribute('before')}/>`] : []),
  ]
  const filter = block('filter', conditions, ` order="start"${attribute('max')}`)
  const title = parameters.get('title')
  const target = title ? [`<target><title>${escapeText(title)}</title></target>`] : []
  return block('query', [...target, ...block('sources', sources), ...filter]).join('\n')
}

function block(name: string, lines: string[], attributes = ''): string[] {
  if (lines.length === 0) return [`<${name}${attributes}/>`]
  return [`<${name}${attributes}>`, ...lines.map((line) => `  ${line}`), `</${name}>`]
}
