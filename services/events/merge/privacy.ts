import { Pacer } from '../../concurrency/pacer.js'
import { fingerprint } from '../../fingerprint.js'
import type { Calendar, Channel, Event, EventList } from '../event.js'
import type { Result } from '../result.js'

/** Leaves out the private events, with a warning that counts them. */
export function withoutPrivate(all: EventList): EventList {
  const events = all.events.filter((event) => !event.private)
  const count = all.events.length - events.length
  if (count === 0) return all
  const warning = count === 1 ? '1 private event is left out.' : `${count} private events are left out.`
  return { ...all, events, warnings: [...all.warnings, warning] }
}

/** A calendar of which no query can get the private events or the joining links. */
export function withoutPrivateEvents(calendar: Calendar): Calendar {
  return {
    channel: calendar.channel,
    async events(window) {
      const listed = withoutPrivate(await calendar.events(window))
      return { ...listed, events: listed.events.map((one) => (one.conference ? withoutPrivateLinks(one) : one)) }
    },
  }
}

/** Drops the joining link, unless it is wanted, and Apple's `message:` link to the mail that an event was made from. */
export function withoutPrivateLinks(event: Event, keepsConference = false): Event {
  const open = event.conference && !keepsConference ? { ...event, conference: undefined } : event
  return open.link && /^message:/i.test(open.link) ? { ...open, link: undefined } : open
}

/** A result as anyone may see it. */
export function withoutSourceUrls(result: Result): Result {
  return { ...result, sources: result.sources.map(({ url: _secret, ...report }) => report) }
}

/**
 * Removes a calendar's exact mentions of its own address. Subscribers' UIDs are made from what this leaves, so it must
 * not change: `SecretAddresses` hides the other spellings, once the events have their ids.
 */
export function withoutOwnAddress(calendar: Calendar, { host, pathname, search }: URL): Calendar {
  if (!host || pathname + search === '/') return calendar
  const address = (host + pathname + search).replace(/[^\w]/g, '\\$&').replaceAll('\\&', '&(?:amp;)?')
  // A longer address that only starts like it, as /events/12 does like /events, is another page.
  const mention = new RegExp(`(?:(?:https?|webcals?)://(?:[^\\s/@]{1,200}@)?)?${address}(?!\\.?[\\w/~%?=-])`, 'g')
  const mentions = (value?: string): value is string => value?.includes(pathname) === true && value.search(mention) >= 0
  const text = (value?: string): string | undefined => (mentions(value) ? value.replace(mention, '…') : value)
  const link = (value?: string): string | undefined => (mentions(value) ? undefined : value)
  const clean = <T extends Channel | Event>(one: T): T => ({
    ...one,
    title: text(one.title),
    link: link(one.link),
    description: text(one.description),
  })
  const cleanEvent = (event: Event): Event => {
    const { id, title, link: own, eventLink, description, html, location } = event
    if (![id, title, own, eventLink, description, html, location?.name, location?.href].some(mentions)) return event
    return {
      ...clean(event),
      id: mentions(id) ? fingerprint(id) : id,
      eventLink: link(eventLink),
      html: text(html),
      location: location && { name: text(location.name), href: link(location.href) },
    }
  }
  return {
    channel: clean(calendar.channel),
    async events(window) {
      const all = await calendar.events(window)
      const events: Event[] = []
      await new Pacer().each(all.events, (event) => events.push(cleanEvent(event)))
      return { ...all, events, warnings: all.warnings.map((warning) => warning.replace(mention, '…')) }
    },
  }
}
