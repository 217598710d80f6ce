import { TestClock } from './clock.js'

export const ROOT = 'https://town.example/'
export const CALENDAR = { owner: 'town', name: 'events' }
export const clock = new TestClock('2027-02-01T12:00:00Z')
export const SETTINGS = { root_iri: ROOT, log_level: 'error', events: { time_zone: 'America/New_York' } }

/** Answers every request of these services from `files`, by name. Nothing is sent anywhere. */
export function answerFrom(services, files) {
  services.http.request = async ({ url }) => ({
    status: 200,
    url,
    header: () => undefined,
    body: Buffer.from(files[url.pathname.slice(1)]),
  })
}

/** The UIDs that a subscriber gets. */
export async function uidsIn(app) {
  const text = await (await app.fetch(new Request(`${ROOT}calendars/town/events.ics`))).text()
  return text.replaceAll('\r\n ', '').match(/(?<=^UID:).*/gm)
}
