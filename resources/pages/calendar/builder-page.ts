import type { Config } from '../../../services/config/config.js'
import { parseAddress } from '../../../services/events/query/address.js'
import type { Questions } from '../../../services/events/query/prepare.js'
import { queryXml } from '../../../services/events/query/short-form-xml.js'
import type { Results } from '../../../services/events/query-runner.js'
import { Refusal } from '../../../services/refusal.js'
import type { Clock } from '../../../services/time/clock.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { counted, excerpt, zoneLabel } from '../wording.js'
import { queryAddresses, subscription } from './addresses.js'
import { agendaOf } from './agenda.js'
import { placeAll } from './placement.js'
import { sourceCards } from './sources.js'
import { viewpointOf } from './viewpoint.js'

const FILTERS = ['keyword', 'text', 'after', 'before', 'max']
const PREVIEWED = 5

interface BuilderContext {
  config: Pick<Config, 'root_iri' | 'events'>
  clock: Clock
  questions: Questions
  results: Results
}

/** The form that builds a query. Once it is sent, it comes back as it was typed, with the result or the mistake. */
export async function builderPage(context: BuilderContext, form: URLSearchParams): Promise<Page> {
  const typed = Object.fromEntries(['sources', ...FILTERS].map((name) => [name, form.get(name) ?? '']))
  let result: Values[] = []
  let error: string | undefined
  try {
    if (form.has('sources')) result = [await preview(context, shortForm(form))]
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal
    error = refusal.message
  }
  return {
    template: 'builder.html',
    title: 'Build a calendar',
    description: 'Merge feeds, calendars and fediverse accounts into one calendar to subscribe to.',
    url: form.has('sources') ? undefined : `${context.config.root_iri}events`,
    values: { builder: { ...typed, error, result } },
  }
}

function shortForm(form: URLSearchParams): URLSearchParams {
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

async function preview(context: BuilderContext, parameters: URLSearchParams): Promise<Values> {
  const { config, clock, questions, results } = context
  const { result } = await results.answer(questions.ofParameters(parameters))
  const viewpoint = viewpointOf(new URLSearchParams(), config.events.time_zone, clock.now())
  const all = await placeAll(result.events, viewpoint.zone)
  const { days, undated, isPast, omitted } = await agendaOf(result, all, viewpoint, PREVIEWED)
  const addresses = queryAddresses(config.root_iri, parameters)
  const typed = parameters.getAll('source')
  return {
    result: {
      events: counted(result.events.length, 'event'),
      sources: sourceCards(result).map((card, index) => ({ ...card, typed: { address: typed[index] } })),
      subscription: addresses ? [{ subscription: subscription(addresses) }] : [],
      url: addresses?.('html'),
      xml: queryXml(parameters),
      zone: zoneLabel(viewpoint.zoneName),
    },
    agenda: { days, undated, past: isPast, omitted },
  }
}
