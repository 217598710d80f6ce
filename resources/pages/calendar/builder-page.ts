import { subscription } from '../../../services/events/calendars/names.js'
import { queryXml, shortForm } from '../../../services/events/query/builder-form.js'
import { FILTERS } from '../../../services/events/query/parameters.js'
import { Refusal } from '../../../services/refusal.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import type { ServerContext } from '../../shared/context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { counted } from '../wording.js'
import { queryAddresses } from './addresses.js'
import { agendaOf } from './agenda.js'
import { placeAll } from './placement.js'
import { sourceCards } from './sources.js'
import { viewOptionsOf } from './view-options.js'

const PREVIEWED = 5

/** The form that builds a query. Once it is sent, it comes back as it was typed, with the result or the mistake. */
export async function builderPage(context: ServerContext, form: URLSearchParams): Promise<Page> {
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

async function preview(context: ServerContext, parameters: URLSearchParams): Promise<Values> {
  const { config, clock, preparer, runner } = context
  const { result } = await runner.run(await preparer.prepare({ parameters }))
  const options = viewOptionsOf(new URLSearchParams(), config.events.time_zone, clock.now())
  const all = await placeAll(result.events, options.zone)
  const { days, undated, isPast, omitted } = await agendaOf(result, all, options, PREVIEWED)
  const addresses = queryAddresses(config.root_iri, parameters)
  const typed = parameters.getAll('source')
  return {
    result: {
      events: counted(result.events.length, 'event'),
      sources: sourceCards(result).map((card, index) => ({ ...card, typed: { address: typed[index] } })),
      subscription: addresses ? [{ subscription: subscription(addresses) }] : [],
      url: addresses?.('html'),
      xml: queryXml(parameters),
      zone: zoneLabel(options.zoneName),
    },
    agenda: { days, undated, past: isPast, omitted },
  }
}
