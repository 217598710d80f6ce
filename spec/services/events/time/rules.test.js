import fc from 'fast-check'
import { RRuleTemporal } from 'rrule-temporal'
import { expandRule } from '#services/events/recurrence/expand-rule'
import { parseRule } from '#services/events/recurrence/recurrence-rule'
import t from '../../../support/tap.js'

const stamp = (wall) => new Date(wall).toISOString().replace(/[-:]|\.000/g, '')
const expand = (text, start, from, to) => [...expandRule(parseRule(text), start, { from, to }, { steps: 0 })].flat()

t.test('rules give the days that a wall calendar shows', async (t) => {
  const start = Date.parse('2026-12-28T09:00Z')
  for (const [rule, expected] of [
    ['FREQ=MONTHLY;BYMONTHDAY=31', '20261231 20270131 20270331'],
    ['FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1', '20261231 20270129 20270226'],
    ['FREQ=MONTHLY;BYDAY=FR;BYMONTHDAY=13', '20270813 20281013 20290413'],
    ['FREQ=MONTHLY;BYDAY=+1MO,-1SU', '20270104 20270131 20270201'],
    ['FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,SU', '20270103 20270111 20270117'],
    ['FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,SU;WKST=SU', '20270110 20270111 20270124'],
    ['FREQ=YEARLY;BYWEEKNO=53;BYDAY=FR', '20270101 20321231 20380101'],
    ['FREQ=YEARLY;BYWEEKNO=1', '20270104 20280103 20290101'],
    ['FREQ=YEARLY;BYDAY=20MO', '20270517 20280515 20290514'],
    ['FREQ=YEARLY;BYYEARDAY=-306', '20270301 20280301 20290301'],
    ['freq=daily; byday=sa, su;x-any=1;count=3;', '20270102 20270103'],
  ]) {
    const days = expand(rule, start, start, Date.parse('2040-01-01')).slice(0, 3)
    t.equal(days.map((wall) => stamp(wall).slice(0, 8)).join(' '), expected, rule)
  }
})

t.test('random rules agree with rrule-temporal, from their start and from a later window', async (t) => {
  const part = (name, ...values) =>
    fc.option(
      fc.constantFrom(...values).map((value) => `${name}=${value}`),
      { nil: '', freq: 2 },
    )
  const interval = part('INTERVAL', 2, 3, 7)
  const weekdays = part('BYDAY', 'MO', 'TU,TH', 'SU,MO,SA')
  const months = part('BYMONTH', '2', '1,6,12')
  const shapes = [
    [4000, 'YEARLY', interval, months, part('BYDAY', 'MO', '-1FR', '2TU,3WE')],
    [4000, 'YEARLY', interval, fc.constant('BYMONTH=2,7'), part('BYMONTHDAY', '29', '1,-1')],
    [900, 'MONTHLY', interval, part('BYDAY', '1MO', '-2FR,5SU')],
    [900, 'MONTHLY', interval, months, part('BYMONTHDAY', '30', '1,-3')],
    [900, 'MONTHLY', interval, fc.constant('BYDAY=MO,WE,FR'), part('BYSETPOS', '1', '-1,3')],
    [300, 'WEEKLY', interval, weekdays, part('WKST', 'SU', 'TH'), part('BYHOUR', '8,20')],
    [100, 'DAILY', interval, weekdays, part('BYMINUTE', '0,30')],
    [9, 'HOURLY', interval, weekdays, part('BYMINUTE', '15,45')],
    [1, 'MINUTELY', fc.constant('INTERVAL=35'), part('BYHOUR', '9,10,11')],
  ].map(([days, frequency, ...parts]) =>
    fc.tuple(fc.constant(days), fc.tuple(fc.constant(`FREQ=${frequency}`), ...parts)),
  )
  const property = fc.property(fc.oneof(...shapes), fc.nat(20_000), ([days, parts], hours) => {
    const rule = parts.filter(Boolean).join(';')
    const start = Date.parse('2026-01-01') + hours * 3_600_000
    const [middle, end] = [start + days * 43_200_000, start + days * 86_400_000]
    const peer = new RRuleTemporal({ rruleString: `DTSTART:${stamp(start)}\nRRULE:${rule};UNTIL=${stamp(end)}` })
    const theirs = peer.all().map((time) => time.epochMilliseconds)
    return [start + 1, middle].every(
      (from) => `${expand(rule, start, from, end)}` === `${theirs.filter((time) => time >= from)}`,
    )
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 5545, numRuns: 300 }))
})
