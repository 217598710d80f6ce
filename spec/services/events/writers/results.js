import { WRITERS } from '#services/events/writers/index'
import { parseDocument } from '#services/markup/parse'
import { asTemplate } from '#services/templates/template'

export const at = Date.parse

export function event(fields = {}) {
  return { id: 'e', source: 0, format: 'feed', allDay: false, keywords: [], speakers: [], organizers: [], ...fields }
}

export const TALK = event({
  id: 'talk@town.example',
  title: 'R&D; a <talk>, café',
  link: 'https://town.example/news?a=1&b=2',
  eventLink: 'https://town.example/talk;1,2',
  description: 'First line\nSecond \\ <line>',
  author: 'Ada',
  start: at('2027-03-01T23:30:00Z'),
  end: at('2027-03-02T01:00:00Z'),
  timeZone: 'Europe/Paris',
  status: 'confirmed',
  location: { name: 'Hall, room 2', href: 'https://town.example/hall' },
  geo: { latitude: 48.85, longitude: -0.0000001 },
  image: 'https://town.example/talk.png',
  conference: 'https://meet.example/talk',
  keywords: ['a,b', 'c'],
  speakers: ['Ada', 'Grace'],
  organizers: ['The club'],
  level: 'beginner',
  type: 'seminar',
  audience: 'All',
  published: at('2027-01-31T23:04:05Z'),
  modified: at('2027-02-10T10:00:00Z'),
  sequence: 2,
})

export const FAIR = event({
  id: 'fair',
  title: 'Fair',
  start: at('2027-03-02'),
  end: at('2027-03-05'),
  allDay: true,
  status: 'cancelled',
})

export function result(events, fields = {}) {
  return {
    channel: { title: 'Our town', link: 'https://town.example/', description: 'All clubs', ttl: 60 },
    events,
    sources: [{ title: 'Chess', state: 'ok', events: events.length, warnings: [] }],
    timeZone: 'Europe/Paris',
    ...fields,
  }
}

/** What a format writes, as text. */
export async function written(format, result, template) {
  const options = template && { template: asTemplate(parseDocument(template, { file: 'query.xml' })) }
  return (await WRITERS[format](result, options)).toString()
}
