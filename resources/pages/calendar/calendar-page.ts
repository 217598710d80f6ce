import { type Addresses, subscription } from '../../../services/events/calendars/names.js'
import { FORMATS } from '../../../services/events/formats.js'
import type { Query } from '../../../services/events/query/query.js'
import { expansionWindow } from '../../../services/events/query/window.js'
import type { Renderer } from '../../../services/events/query-runner.js'
import type { Result } from '../../../services/events/result.js'
import { escapeAttribute } from '../../../services/markup/escape.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { monthAndYear, rfc3339, zoneLabel } from '../../../services/time/format-date.js'
import { DAY } from '../../../services/time/units.js'
import type { ServerContext } from '../../shared/context.js'
import { shownLink } from '../links.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import type { Person } from '../social/people.js'
import { viewAddress } from './addresses.js'
import { agendaOf } from './agenda.js'
import { weeksOf } from './month-grid.js'
import { type Placed, placeAll } from './placement.js'
import { sourceCards } from './sources.js'
import { monthFrom, type ViewOptions, viewOptionsOf } from './view-options.js'
import { zoneChoices } from './zones.js'

/** All that a calendar's page depends on, besides its result. */
interface CalendarSetting {
  options: ViewOptions
  /** Without them the page has no links to other views of itself. */
  addresses?: Addresses
  /** A saved calendar has an owner, and an address that is its own. */
  saved?: { url: string; owner: Person }
}

/** Gives the address of another view of the same calendar. */
type Link = (view: { month?: number; from?: number }) => string | undefined

/** The page as `parameters` ask for it. Any site may frame it, so `headers` get a policy that says so. */
export function calendarView(
  { site, config, clock }: ServerContext,
  { parameters, headers }: { parameters: URLSearchParams; headers: Headers },
  { addresses, saved }: Omit<CalendarSetting, 'options'>,
): Renderer {
  const options = viewOptionsOf(parameters, config.events.time_zone, clock.now())
  const setting = { options, addresses, saved }
  site.setSecurityHeaders(headers, { allowsFraming: true })
  return {
    key: JSON.stringify(['html', { ...options, zone: undefined }, addresses?.('html'), saved]),
    write: async (result, query) => Buffer.from(site.render(await calendarPage(result, query, setting))),
  }
}

async function calendarPage(result: Result, query: Query, setting: CalendarSetting): Promise<Page> {
  const { options, addresses, saved } = setting
  const { zone, zoneName, today, month, from, isEmbedded } = options
  const address = addresses?.('html')
  const tz = zoneName === result.timeZone ? undefined : zoneName
  const embed = isEmbedded ? '' : undefined
  const link: Link = (view) => address && viewAddress(address, { ...dates(view), tz, embed })
  const all = await placeAll(result.events, zone)
  const title = excerpt(result.channel.title, 200) ?? 'Events'
  const description = excerpt(result.channel.description, 400)

  const calendar = {
    title,
    description,
    site: result.channel.link === saved?.url ? undefined : shownLink(result.channel.link),
    owner: saved ? [{ person: saved.owner }] : [],
    url: address && viewAddress(address, { ...dates(options), tz }),
    agendaUrl: link({ from: month === monthFrom(today) ? undefined : (month ?? from) }),
    monthUrl: link({ month: month ?? monthFrom(from ?? today) }),
    zone: zoneLabel(zoneName),
    zoneForm: address ? [zoneForm(viewAddress(address, { ...dates(options), embed }), zoneName)] : [],
    sources: sourceCards(result),
    merged: result.sources.length > 1,
    troubled: result.sources.some(({ state }) => state !== 'ok'),
    subscription: addresses
      ? [
          {
            subscription: {
              ...subscription(addresses),
              frame: frame(addresses, title, { tz, month: month === undefined ? month : '' }),
            },
          },
        ]
      : [],
    published: query.publish !== undefined,
    agenda: month === undefined ? [await agenda(result, all, options, link)] : [],
    month: month === undefined ? [] : [grid(all, month, today, query, link)],
  }
  return {
    template: 'calendar.html',
    title: month === undefined ? title : `${title} · ${monthAndYear(month)}`,
    description: excerpt(description),
    url: saved?.url,
    image: saved?.owner.avatar,
    alternates:
      addresses &&
      Object.fromEntries(
        (['ical', 'rss', 'json'] as const).map((format) => [FORMATS[format].mediaType, addresses(format)]),
      ),
    isEmbedded,
    values: { calendar },
  }
}

function dates({ month, from }: Parameters<Link>[0]): Record<string, string | undefined> {
  if (month !== undefined) return { month: rfc3339(month, true).slice(0, 7) }
  return { from: from === undefined ? undefined : rfc3339(from, true) }
}

async function agenda(result: Result, all: Placed[], options: ViewOptions, link: Link): Promise<Values> {
  const { earlier, later, isPast, ...listed } = await agendaOf(result, all, options)
  const at = (from: number | undefined): string | undefined => (from === undefined ? from : link({ from }))
  const today = options.from !== undefined && options.from !== options.today && link({})
  return { agenda: { ...listed, past: isPast, earlier: at(earlier), later: at(later), today } }
}

function grid(all: Placed[], month: number, today: number, { filter }: Query, link: Link): Values {
  const next = monthFrom(month, 1)
  const { from, to } = expansionWindow(filter.conditions, today)
  const hasDates = filter.conditions.some(({ kind }) => kind === 'start' || kind === 'end')
  return {
    month: {
      name: monthAndYear(month),
      previous: link({ month: monthFrom(month, -1) }),
      next: link({ month: next }),
      today: month !== monthFrom(today) && link({ month: monthFrom(today) }),
      weeks: weeksOf(all, month, today, (from) => link({ from })),
      empty: !all.some(({ firstDay, lastDay }) => lastDay >= month && firstDay < next),
      distant: !hasDates && (month < from || next - DAY > to),
    },
  }
}

/** A form that is sent by GET drops its action's query, so that goes into hidden fields. */
function zoneForm(address: string, current: string): Values {
  const [action, query] = address.split('?')
  const fields = [...new URLSearchParams(query)].map(([name, value]) => ({ field: { name, value } }))
  return { form: { action, fields, zones: zoneChoices(current) } }
}

/** The HTML that puts this calendar into another site. It names no date, so it stays current. */
function frame(addresses: Addresses, title: string, view: Record<string, string | undefined>): string {
  const page = addresses('html')
  const source = new URL(viewAddress(page, { ...view, embed: '' }), page).href
  return `<iframe src="${escapeAttribute(source)}" title="${escapeAttribute(title)}" width="100%" height="700"></iframe>`
}
