import { rfc3339 } from '../../time/format-date.js'
import type { MergedEvent, Result } from '../result.js'
import { writeEach } from './output.js'

export function writeJson({ channel, events, sources }: Result): Promise<Buffer> {
  const reports = sources.map(({ title, state, events, warnings, error }) => ({
    title,
    state,
    events,
    warnings,
    error,
  }))
  return writeEach(
    `{"title":${JSON.stringify(channel.title)},"events":[`,
    events,
    (event, index) => (index === 0 ? '\n' : ',\n') + eventJson(event),
    `\n],"sources":${JSON.stringify(reports)}}\n`,
  )
}

function eventJson(event: MergedEvent): string {
  const { start, end, allDay, location, published } = event
  return JSON.stringify({
    id: event.id,
    title: event.title,
    link: event.link ?? event.eventLink,
    eventLink: event.eventLink,
    description: event.description,
    start: start === undefined ? undefined : rfc3339(start, allDay),
    end: end === undefined ? undefined : rfc3339(end, allDay),
    allDay,
    timeZone: event.timeZone,
    status: event.status,
    location: location && { name: location.name, href: location.href },
    geo: event.geo,
    image: event.image,
    conference: event.conference,
    keywords: unlessEmpty(event.keywords),
    speakers: unlessEmpty(event.speakers),
    organizers: unlessEmpty(event.organizers),
    level: event.level,
    type: event.type,
    audience: event.audience,
    published: published === undefined ? undefined : rfc3339(published),
  })
}

function unlessEmpty(values: readonly string[]): readonly string[] | undefined {
  return values.length > 0 ? values : undefined
}
