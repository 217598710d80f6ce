import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { temporaryFolder } from '../../support/folder.js'

export const YEAR = { from: '2027-01-01T00:00:00Z', to: '2028-01-01T00:00:00Z' }

const ZONES = ['Europe/Berlin', 'America/New_York', 'Australia/Sydney', 'Asia/Kolkata']
const HOUR = 3_600_000
const stamp = (wall) => new Date(wall).toISOString().replace(/[-:]|\.000Z/g, '')

/** Entries are spread over the year, and one in 25 is a weekly series with no end. */
function entry(club, index) {
  const zone = ZONES[(club + index) % ZONES.length]
  const start = Date.UTC(2027, 0, 3 + ((index * 37 + club * 11) % 358), 12 + (index % 8), 15 * (club % 4))
  return [
    'BEGIN:VEVENT',
    `UID:${index}@club-${club}.example`,
    'DTSTAMP:20261201T120000Z',
    `DTSTART;TZID=${zone}:${stamp(start)}`,
    `DTEND;TZID=${zone}:${stamp(start + 2 * HOUR)}`,
    ...(index % 25 === 0 ? ['RRULE:FREQ=WEEKLY'] : []),
    `SUMMARY:Meeting ${index} of club ${club}`,
    'DESCRIPTION:An evening of talks\\, games and tea at the café. Everyone is w',
    ' elcome\\, and there is no need to book.\\nDoors open half an hour early.',
    `LOCATION:Room ${index % 9}\\, Town Hall`,
    `URL:https://club-${club}.example/events/${index}`,
    'CATEGORIES:talks,games',
    'END:VEVENT',
  ]
}

export const calendarsIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.ics'))

/** Writes the calendars, and a query for a year of them all, into a new folder. */
export function writeCalendars(entries, count = 20) {
  const names = Array.from({ length: count }, (_, index) => `club-${index}.ics`)
  const folder = temporaryFolder()
  for (const [club, name] of names.entries()) {
    const lines = Array.from({ length: entries }, (_, index) => entry(club, index)).flat()
    writeFileSync(join(folder, name), ['BEGIN:VCALENDAR', 'VERSION:2.0', ...lines, 'END:VCALENDAR', ''].join('\r\n'))
  }
  const sources = names.map((name) => `<source href="${name}"/>`).join('')
  const filter = `<filter order="start"><startDate after="${YEAR.from}" before="${YEAR.to}"/></filter>`
  writeFileSync(join(folder, 'query.xml'), `<query><sources>${sources}</sources>${filter}</query>`)
  return folder
}
