import { icalendar } from '../../support/calendars.js'
import { all, hrefOf, open, shown } from '../../support/pages.js'
import { Club } from '../../support/publishing.js'
import t from '../../support/tap.js'
import { startTown } from '../../support/town.js'

const { server, town, calendarUrl, source, sources } = await startTown(t)
const languageOf = ({ text }) => /<html lang="(.*?)"/.exec(text)[1]

t.test('the language is that of lang=, then Accept-Language, then the server', async (t) => {
  const cases = [
    ['en', '', '*', 'en'],
    ['en', '', 'de-CH, fr;q=0.9', 'de'],
    ['en', '', 'es, fr;q=0.5', 'fr'],
    ['en', '?lang=fr', 'de', 'fr'],
    ['en', '?lang=tlh', 'de', 'de'],
    ['de', '', 'es', 'de'],
    ['en-US', '', 'en', 'en-US'],
    ['en-US', '', 'en-GB, en;q=0.9', 'en-GB'],
  ]
  for (const [language, query, accepted, expected] of cases) {
    await server.services.instance.edit({ language })
    const pages = [town.id, calendarUrl, `${server.url}none`].map((url) =>
      open(url + query, { 'accept-language': accepted }),
    )
    t.strictSame(
      (await Promise.all(pages)).map(languageOf),
      [expected, expected, expected],
      `${language} ${query} ${accepted}`,
    )
  }
  await server.services.instance.edit({ language: '' })
})

t.test('caches can tell the languages of a page apart, and a feed has none', async (t) => {
  const german = await open(calendarUrl, { 'accept-language': 'de' })
  t.equal(german.headers.get('content-language'), 'de')
  t.match(german.headers.get('vary'), 'Accept-Language')
  t.equal(
    (await open(calendarUrl, { 'accept-language': 'fr', 'if-none-match': german.headers.get('etag') })).status,
    200,
  )
  t.notMatch((await open(`${calendarUrl}.ics`)).headers.get('vary'), 'Accept-Language')
})

t.test('dates and the first day of the week are the region’s', async (t) => {
  t.match(await shown(`${calendarUrl}?lang=de`), /März 2027 Heute, Dienstag, 9. März 2027 .* Abgesagt .* Ganztägig/)
  const firstColumn = async (lang) => all((await open(`${calendarUrl}?month&lang=${lang}`)).text, /<th .*?>(.*?)</g)[0]
  t.strictSame([await firstColumn('fr'), await firstColumn('en'), await firstColumn('en-US')], ['lun.', 'Mon', 'Sun'])
})

t.test('a chosen language stays through links to pages, and out of the others', async (t) => {
  const { text } = await open(`${calendarUrl}?only=1&lang=de`)
  t.match(hrefOf(text, 'Monat'), /whats-on\.html\?only=1&month=2027-03&lang=de$/)
  t.match(hrefOf(text, 'Club night'), /\/events\/.*\?lang=de$/)
  t.match(hrefOf(text, 'Français'), /whats-on\.html\?only=1&lang=fr$/)
  t.equal(hrefOf(text, '.ics-Datei'), `${calendarUrl}.ics?only=1`)
  t.equal(hrefOf((await open(`${town.id}?lang=de`)).text, 'More walks'), 'https://millbrook.example/walks')
})

t.test('a post for an event is in the actor’s language, or else the server’s', async (t) => {
  sources.set('fair', icalendar(['UID:1|SUMMARY:Fair|DTSTART;VALUE=DATE:20270320|STATUS:TENTATIVE']))
  await server.services.instance.edit({ language: 'de' })
  const cases = [
    ['plain', undefined, /Noch nicht bestätigt<br>Sa\.? 20. März 2027, ganztägig/],
    ['french', 'fr', /Pas encore confirmé<br>sam. 20 mars 2027, toute la journée/],
  ]
  for (const [name, inLanguage, summary] of cases) {
    const club = await Club.create(server, name)
    if (inLanguage) await server.services.federation.profiles.edit(club.client.actor, { inLanguage })
    await club.save([source('fair')])
    t.match((await club.news()).at(-1).object.summary, summary)
    if (!inLanguage) continue
    sources.set('fair', sources.get('fair').replace('TENTATIVE', 'CANCELLED'))
    await club.sync()
    t.match((await club.news()).at(-1).object.content, /Annulé(&nbsp;|\s): Fair/, 'and so is the Note of a change')
  }
})
