import { subscription } from '../../../services/events/calendars/names.js'
import { NoSourceRead } from '../../../services/events/merge/merge.js'
import { BUILDER_FIELDS, queryXml, readBuilderForm } from '../../../services/events/query/builder-form.js'
import { Refusal } from '../../../services/refusal.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { zoneLabel } from '../../../services/time/format-date.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { queryAddresses } from './addresses.js'
import { agendaOf } from './agenda.js'
import { placeAll } from './placement.js'
import { originIn, sourceCards } from './sources.js'
import { viewOptionsOf } from './view-options.js'
import { usualZone } from './zones.js'

const PREVIEWED = 10

/** The form that builds a query. Once it is sent, it comes back as it was typed, with the result or the mistakes. */
export async function builderPage(context: PageContext): Promise<Page> {
  const { config, clock, locale, query: form } = context
  const isSent = form.has('sources')
  const { parameters, mistakes } = isSent
    ? readBuilderForm(form, config, locale, clock.now())
    : { parameters: undefined, mistakes: [] }
  let result: Values[] = []
  let error: string | undefined
  try {
    if (parameters) result = [await preview(context, parameters)]
  } catch (refusal) {
    if (refusal instanceof NoSourceRead) {
      for (const [index, source] of parameters?.getAll('source').entries() ?? []) {
        const text = locale.say('mistake-unreadable', excerpt(source, 100) ?? '', refusal.errors[index] ?? '')
        mistakes.push({ field: 'sources', text })
      }
    } else if (refusal instanceof Refusal) error = refusal.message
    else throw refusal
  }
  const at = (name: string): Values[] =>
    mistakes.flatMap(({ field, text }) => (field === name ? { mistake: { text } } : []))
  const fields = BUILDER_FIELDS.flatMap((name) => [
    [name, form.get(name) ?? ''],
    [`${name}Mistakes`, at(name)],
  ])
  return {
    template: 'builder.html',
    title: locale.say('build-calendar'),
    description: locale.say('builder-lead'),
    url: isSent ? undefined : `${config.root_iri}events`,
    values: {
      builder: {
        ...Object.fromEntries(fields),
        result,
        failure: error,
        // For a template that shows no mistake at its field.
        error: error ?? mistakes.map(({ text }) => text).join(' '),
      },
    },
  }
}

/** What a subscriber gets. An item with no date is not among that, since iCalendar cannot hold one. */
async function preview(context: PageContext, parameters: URLSearchParams): Promise<Values> {
  const { config, clock, locale, preparer, runner } = context
  const { result } = await runner.run(await preparer.prepare({ parameters }))
  const options = viewOptionsOf(new URLSearchParams(), usualZone(config.events.time_zone, [result]), clock.now())
  const all = await placeAll(result.events, options.zone)
  const undated = result.events.length - all.length
  const agenda = await agendaOf(all, [], {
    locale,
    options,
    size: PREVIEWED,
    originOf: (event) => originIn(result, event),
  })
  const sources = result.sources.map((report, index) => ({
    ...report,
    events: all.filter(({ event }) => event.source === index).length,
  }))
  const addresses = queryAddresses(config.root_iri, parameters)
  const typed = parameters.getAll('source')
  const events = locale.count('count-events', all.length)
  return {
    result: {
      title: excerpt(result.channel.title),
      events:
        agenda.shown < all.length
          ? locale.say('shown-of', locale.number(agenda.shown), locale.number(all.length))
          : events,
      undated: undated > 0 && locale.count('undated-left-out', undated),
      sources: sourceCards({ ...result, sources }, locale).map((card, index) => ({
        ...card,
        typed: { address: typed[index] },
      })),
      subscription: addresses ? [{ subscription: subscription(addresses) }] : [],
      url: addresses?.('html'),
      xml: queryXml(parameters),
      zone: zoneLabel(options.zoneName),
    },
    agenda: agenda.values,
  }
}
