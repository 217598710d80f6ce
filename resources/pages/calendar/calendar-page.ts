import { type Addresses, savedAddresses, subscription } from '../../../services/events/calendars/names.js'
import { FORMATS } from '../../../services/events/formats.js'
import { type Narrowing, narrowed } from '../../../services/events/query/narrowing.js'
import type { Query } from '../../../services/events/query/query.js'
import type { Renderer } from '../../../services/events/query-runner.js'
import type { Result } from '../../../services/events/result.js'
import { escapeAttribute } from '../../../services/markup/escape.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { rfc3339, zoneLabel } from '../../../services/time/format-date.js'
import { MINUTE } from '../../../services/time/units.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import type { Person } from '../social/people.js'
import { narrowedAddresses, viewAddress } from './addresses.js'
import { agendaOf, type Listing } from './agenda.js'
import { filtersOf } from './filters.js'
import { monthOf } from './month-grid.js'
import { type Placed, placeAll } from './placement.js'
import { originIn } from './sources.js'
import { type Link, monthFrom, VIEW_PARAMETERS, viewOptionsOf } from './view-options.js'
import { usualZone, zoneChoices } from './zones.js'

/** All that a calendar's page depends on, besides its result and its context. */
interface CalendarSetting {
  /** Without them the page has no links to other views of itself. */
  addresses?: Addresses
  /** A saved calendar has an owner and an address of its own, and can be narrowed. */
  saved?: { url: string; owner: Person; narrowing: Narrowing | undefined }
}

/** The page as the context's query asks for it. Any site may frame it, so `headers` get a policy that says so. */
export function calendarView(context: PageContext, headers: Headers, setting: CalendarSetting): Renderer {
  const { site, clock, locale, instanceDetails, query: parameters } = context
  // A mistake is refused before any source is fetched.
  viewOptionsOf(parameters, 'UTC', 0)
  site.setSecurityHeaders(headers, { allowsFraming: true })
  const view = VIEW_PARAMETERS.map((name) => parameters.get(name))
  const minute = Math.floor(clock.now() / MINUTE)
  return {
    key: JSON.stringify([
      'html',
      view,
      minute,
      locale.tag,
      instanceDetails,
      setting.addresses?.('html'),
      setting.saved,
    ]),
    isView: true,
    write: async (result, query) =>
      Buffer.from(site.render(await calendarPage(context, result, query, setting), context)),
  }
}

async function calendarPage(
  context: PageContext,
  whole: Result,
  query: Query,
  setting: CalendarSetting,
): Promise<Page> {
  const { config, clock, locale } = context
  const { addresses, saved } = setting
  const usual = usualZone(config.events.time_zone, [whole])
  const options = viewOptionsOf(context.query, usual, clock.now())
  const { zone, zoneName, today, month, from, isEmbedded } = options
  const tz = context.query.get('tz')?.trim() && zoneName !== usual ? zoneName : undefined
  const embed = isEmbedded ? '' : undefined
  const view = { ...dates(options), tz, embed }
  const address = addresses?.('html')
  const link: Link = (days) => address && viewAddress(address, { ...dates(days), tz, embed })
  const narrowedBy =
    saved &&
    ((narrowing: Partial<Narrowing>): string => viewAddress(narrowedAddresses(saved.url, narrowing)('html'), view))

  const result = await narrowed(whole, saved?.narrowing)
  const all = await placeAll(result.events, zone)
  const listing: Listing = { locale, options, originOf: (event) => originIn(whole, event, saved?.url, tz) }
  const title = excerpt(whole.channel.title, 200) ?? locale.say('events')
  const fullTitle = excerpt(result.channel.title, 200) ?? title
  const description = excerpt(whole.channel.description, 400)
  const framed = {
    tz,
    month: month === undefined ? month : '',
    lang: context.query.has('lang') ? locale.tag : undefined,
  }

  const calendar = {
    title,
    description,
    site: whole.channel.link === saved?.url ? undefined : shownLink(whole.channel.link),
    owner: saved ? [{ person: saved.owner }] : [],
    address: saved?.url.replace(/^https?:\/\//, ''),
    url: address && viewAddress(address, { ...view, embed: undefined }),
    agendaUrl: link({ from: month === monthFrom(today) ? undefined : (month ?? from) }),
    monthUrl: link({ month: month ?? monthFrom(from ?? today) }),
    zone: zoneLabel(zoneName),
    zoneForm: address
      ? [formOf(viewAddress(address, { ...view, tz: undefined }), { zones: zoneChoices(zoneName) })]
      : [],
    // A search starts from today, whatever days are shown.
    searchForm: saved
      ? [
          formOf(viewAddress(narrowedAddresses(saved.url, { ...saved.narrowing, text: [] })('html'), { tz, embed }), {
            text: saved.narrowing?.text.join(' '),
          }),
        ]
      : [],
    ...filtersOf(whole, saved?.narrowing, locale, narrowedBy),
    merged: whole.sources.length > 1,
    troubled: whole.sources.some(({ state }) => state !== 'ok'),
    subscription: addresses
      ? [{ subscription: { ...subscription(addresses), frame: frame(addresses, title, framed) } }]
      : [],
    published: query.publish !== undefined,
    agenda: month === undefined ? [await agenda(result, all, listing, link, saved?.narrowing !== undefined)] : [],
    month: month === undefined ? [] : [await monthOf(month, all, query, listing, link)],
  }
  return {
    template: 'calendar.html',
    title: month === undefined ? fullTitle : `${fullTitle} · ${locale.date(month, 'monthAndYear')}`,
    description: excerpt(description),
    // The bare address gives a feed to a client that asks for no type, as many that make link previews do.
    url: saved && !saved.narrowing ? savedAddresses(saved.url)('html') : undefined,
    view: address ? viewAddress(address, view) : false,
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

async function agenda(
  result: Result,
  all: Placed[],
  listing: Listing,
  link: Link,
  isNarrowed: boolean,
): Promise<Values> {
  const { options, locale } = listing
  const { values, earlier, later } = await agendaOf(all, result.events, listing)
  const at = (from: number | undefined): string | undefined => (from === undefined ? from : link({ from }))
  const today = options.from !== undefined && options.from !== options.today && link({})
  const empty = isNarrowed ? locale.say('no-match') : values.empty
  return { agenda: { ...values, empty, earlier: at(earlier), later: at(later), today } }
}

/** A form that is sent by GET drops its action's query, so that goes into hidden fields. */
function formOf(address: string, values: Values[string]): Values {
  const [action, query] = address.split('?')
  const fields = [...new URLSearchParams(query)].map(([name, value]) => ({ field: { name, value } }))
  return { form: { action, fields, ...values } }
}

/** The HTML that puts this calendar into another site. It names no date, so it stays current. */
function frame(addresses: Addresses, title: string, view: Record<string, string | undefined>): string {
  const page = addresses('html')
  const source = new URL(viewAddress(page, { ...view, embed: '' }), page).href
  return `<iframe src="${escapeAttribute(source)}" title="${escapeAttribute(title)}" width="100%" height="700"></iframe>`
}
