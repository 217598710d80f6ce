import { findZone, requireZone } from '#services/time/named-zones'
import { parseDate } from '#services/time/parse-date'
import { HOUR } from '#services/time/units'
import { WINDOWS_ZONES } from '#services/time/windows-zones'
import { toInstant, toWall } from '#services/time/zone'
import t from '../../../support/tap.js'

const paris = requireZone('Europe/Paris')
const iso = (time) => new Date(time).toISOString().replace('.000', '')

t.test('every spelling of one moment reads the same', async (t) => {
  const spellings = [
    'Tue, 02 Mar 2027 18:05:00 GMT',
    'Tue, 02 Mar 2027 19:05:00 +0100',
    'Tue, 02 Mar 2027 19:05:00 +01:00',
    'Tue, 02 Mar 2027 19:05:00 +0100 (CET)',
    'Tue, 02 Mar 2027 19:05:00  0100',
    'Tue, 02 Mar 27 13:05 EST',
    'Tue,2 Mar 2027 19:05 CET',
    'TUE, 02 MAR 2027 18:05:00 UT',
    'Fri, 02 Mar 2027 19:05:00',
    'Tue, 2 Mar 2027 7:05 PM',
    'Tuesday, 02-Mar-27 18:05:00 GMT',
    'Tuesday, March 2nd, 2027 at 7:05\u202fp.m.',
    'Tuesday, March 2, 2027 - 19:05',
    '7:05pm, 2 March 2027',
    'Mar 2 2027 19:05:00',
    'Tue Mar  2 19:05:00 2027',
    'Tue Mar 2 18:05:00 UTC 2027',
    'Tue Mar 02 2027 19:05:00 GMT+0100 (Central European Standard Time)',
    'mar., 02 mars 2027 19:05:00 +0100',
    'mardi 2 mars 2027 à 19h05',
    'Di, 2. März 2027 um 19:05 Uhr',
    '2 de marzo de 2027 19:05',
    '2027-03-02 19:05',
    '2027-03-02T19:05:00',
    '2027-03-02t18:05:00z',
    '2027-03-02T18:05:00.000000Z',
    '2027-03-02T23:35:00+05:30',
    '2027-03-02T19:05+01',
    '2027-03-02T19:05:00+01:00[Europe/Paris]',
    '2027-03-02 19:05:00 +0100 CET',
    '2027-03-02 13:05 America/New_York',
    '2027-03-02 13:05 (EST)',
    '2027/3/2 19:05',
    '20270302T180500Z',
    '02.03.2027 19:05',
    '02.03.2027 19.05',
    '2 March 2027 at 7.05pm',
    '\n  2027-03-02\u00a019:05\n',
  ]
  const read = (text) => [text, parseDate(text, paris)]
  t.strictSame(
    spellings.map(read),
    spellings.map((text) => [text, { instant: Date.parse('2027-03-02T18:05Z') }]),
  )
})

t.test('twelve o’clock, fractions and day ends', async (t) => {
  for (const [text, expected] of [
    ['2 Mar 2027 12:00 AM GMT', '2027-03-02T00:00:00Z'],
    ['2 Mar 2027 12 PM GMT', '2027-03-02T12:00:00Z'],
    ['2027-03-02T24:00Z', '2027-03-03T00:00:00Z'],
    ['2027-03-02T10:00:00.25Z', '2027-03-02T10:00:00.250Z'],
    ['2 mars 2027 19h', '2027-03-02T18:00:00Z'],
    ['2 Mar 99 10:00 GMT', '1999-03-02T10:00:00Z'],
  ])
    t.equal(iso(parseDate(text, paris).instant), expected, text)
})

t.test('a bare date is a day, placed in the zone', async (t) => {
  const expected = { instant: Date.parse('2027-03-12T23:00Z'), day: Date.parse('2027-03-13') }
  for (const text of [
    '2027-03-13',
    '20270313',
    '2027-03-13+09:00',
    'Sat, 13 Mar 2027',
    'March 13, 2027',
    '13/03/2027',
    '3/13/2027',
    '13-Mar-2027',
  ]) {
    t.strictSame(parseDate(text, paris), expected, text)
  }
})

t.test('an ambiguous or impossible date is no date', async (t) => {
  const texts = [
    '03/04/2027',
    '03-04-2027 19:05',
    '13/04/27',
    '30 Feb 2027',
    '2027-13-01',
    '2027-03-02 25:00',
    '2 Mar 2027 19:05 IST',
    '2 Mar 2027 13:05 AM',
    '2 jui 2027',
    '2027-03-02 10:00-12:00',
    '2 March',
    '19:05',
    '2027',
    'next Tuesday',
    '0000-00-00 00:00:00',
    '',
  ]
  t.strictSame(
    texts.filter((text) => parseDate(text, paris)),
    [],
  )
})

t.test('zones are found by IANA and Windows names', async (t) => {
  for (const [name, expected] of [
    ['europe/berlin', 'Europe/Berlin'],
    ['Asia/Kolkata', 'Asia/Kolkata'],
    ['Romance Standard Time', 'Europe/Paris'],
    ['Pacific Standard Time (Mexico)', 'America/Tijuana'],
    ['Etc/UTC', 'UTC'],
    ['BST', undefined],
    ['Mars/Olympus', undefined],
    ['', undefined],
  ])
    t.equal(findZone(name)?.name, expected, name)
  t.strictSame(
    [...WINDOWS_ZONES.values()].filter((name) => !findZone(name)),
    [],
  )
  t.throws(() => requireZone('Paris'), { kind: 'invalid', message: /"Paris" is not a time zone/ })
})

t.test('a skipped time moves on, and a repeated one is the first', async (t) => {
  for (const [zone, wall, expected] of [
    ['Europe/Berlin', '2027-03-28T02:30Z', '2027-03-28T01:30:00Z'],
    ['Europe/Berlin', '2027-03-28T03:00Z', '2027-03-28T01:00:00Z'],
    ['Europe/Berlin', '2027-10-31T02:30Z', '2027-10-31T00:30:00Z'],
    ['Europe/Berlin', '2027-10-31T03:00Z', '2027-10-31T02:00:00Z'],
    ['America/New_York', '2027-11-07T01:30Z', '2027-11-07T05:30:00Z'],
    ['Australia/Lord_Howe', '2027-10-03T02:15Z', '2027-10-02T15:45:00Z'],
    ['Pacific/Apia', '2011-12-30T12:00Z', '2011-12-30T22:00:00Z'],
  ])
    t.equal(iso(toInstant(Date.parse(wall), requireZone(zone))), expected, `${wall} in ${zone}`)
})

t.test('cached offsets agree with Intl through a year', async (t) => {
  for (const timeZone of ['Africa/Casablanca', 'America/Santiago', 'America/St_Johns', 'Pacific/Chatham']) {
    const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' })
    const instants = Array.from({ length: 1260 }, (_, index) => Date.parse('2027-01-01') + index * 7 * HOUR)
    const differs = (instant) => toWall(instant, requireZone(timeZone)) !== Date.parse(`${format.format(instant)}Z`)
    t.strictSame(instants.filter(differs), [], timeZone)
  }
})
