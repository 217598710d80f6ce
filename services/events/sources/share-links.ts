import { Refusal } from '../../refusal.js'

const GOOGLE_CALENDAR = /^(calendar\.google\.com\/|(www\.)?google\.com\/calendar\b)/
const GOOGLE_SHEET =
  /^docs\.google\.com\/spreadsheets\/(?:u\/\d+\/)?d\/(e\/)?([\w-]+)(?:\/(?:edit|view|preview|htmlview|pubhtml|pub)\b.*|\/)?$/
const NEXTCLOUD_PAGE = /^(.*?)(?:\/index\.php)?\/apps\/calendar\/(?:p|embed|public)\/([\w-]+)/
const NEXTCLOUD_DAV = /\/remote\.php\/dav\/(public-calendars|calendars\/[^/]+)\/[^/]+\/?$/
/** How many calendars an error names. One more shows that there are others. */
export const MOST_LISTED = 10

/** The address of the feed behind a share link. Any other address is its own feed. */
export function feedAddress(address: URL): URL {
  const [feed = address, ...others] = feedsBehind(address)
  if (others.length === 0) return feed
  throw severalCalendars('The link shows', [feed, ...others])
}

/** The feeds of the calendars that a share link shows. Any other address gives none. */
export function feedsBehind(address: URL): URL[] {
  const { host, pathname, searchParams } = address
  if (GOOGLE_CALENDAR.test(host + pathname)) {
    return [...new Set([...searchParams.getAll('src'), ...searchParams.getAll('cid')])].flatMap(googleFeed)
  }
  const [, isPublished, sheet] = GOOGLE_SHEET.exec(host + pathname) ?? []
  if (sheet) {
    const tab = /\bgid=(\d+)/.exec(address.hash + address.search)?.[1]
    const file = isPublished ? `e/${sheet}/pub?output=csv` : `${sheet}/export?format=csv`
    return [new URL(`https://docs.google.com/spreadsheets/d/${file}${tab ? `&gid=${tab}` : ''}`)]
  }
  const exported = (path: string): URL =>
    Object.assign(new URL(address), { pathname: path, search: 'export', hash: '' })
  const [, folder, tokens] = NEXTCLOUD_PAGE.exec(pathname) ?? []
  if (tokens)
    return tokens
      .split('-', MOST_LISTED + 1)
      .map((token) => exported(`${folder}/remote.php/dav/public-calendars/${token}`))
  return NEXTCLOUD_DAV.test(pathname) && !searchParams.has('export') ? [exported(pathname)] : []
}

/** Google names a calendar by its id, which is like an e-mail address; by that in Base64; or by a feed's address. */
function googleFeed(name: string): URL | [] {
  if (/^(https?|webcals?):/i.test(name)) return URL.parse(name) ?? []
  const id = name.includes('@') ? name : Buffer.from(name.replaceAll(' ', '+'), 'base64').toString()
  if (!/^[!-~]+@[\w.-]+$/.test(id)) return []
  return new URL(`https://calendar.google.com/calendar/ical/${encodeURIComponent(id)}/public/basic.ics`)
}

export function severalCalendars(subject: string, feeds: readonly URL[]): Refusal {
  const listed = feeds.slice(0, MOST_LISTED).map((url) => `${url.protocol}//${url.host}${url.pathname}${url.search}`)
  const more = feeds.length > MOST_LISTED ? ' and more' : ''
  return new Refusal(
    'invalid',
    `${subject} several calendars. Use those that you want as sources: ${listed.join(' and ')}${more}`,
  )
}
