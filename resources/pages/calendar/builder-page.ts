import type { Config } from '../../../services/config/config.js'
import { subscription } from '../../../services/events/calendars/names.js'
import { queryXml, shortForm } from '../../../services/events/query/builder-form.js'
import { FILTERS } from '../../../services/events/query/parameters.js'
import type { QueryPreparer } from '../../../services/events/query/prepare.js'
import type { QueryRunner } from '../../../services/events/query-runner.js'
import { Refusal } from '../../../services/refusal.js'
import type { Clock } from '../../../services/time/clock.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { counted } from '../wording.js'
import { queryAddresses } from './addresses.js'
import { agendaOf } from './agenda.js'
import { placeAll } from './placement.js'
import { sourceCards } from './sources.js'
import { viewpointOf } from './viewpoint.js'

const PREVIEWED = 5

interface BuilderContext {
  config: Pick<Config, 'root_iri' | 'events'>
  clock: Clock
  preparer: QueryPreparer
  runner: QueryRunner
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

async function preview(context: BuilderContext, parameters: URLSearchParams): Promise<Values> {
  const { config, clock, preparer, runner } = context
  const { result } = await runner.run(await preparer.prepare({ parameters }))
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
