import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { openStandalone } from '#bin/wiring/standalone'
import { resolveConfig } from '#services/config/config'
import { feedAddress } from '#services/events/sources/share-links'
import { icalendar, query, titles } from '../../support/calendars.js'
import { TestClock } from '../../support/clock.js'
import { ask, serveFiles } from '../../support/feed-server.js'
import { temporaryFolder } from '../../support/folder.js'
import { Club } from '../../support/publishing.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const clock = new TestClock('2027-03-01T12:00:00Z')
const server = await startServer(t, { events: { ttl: 0 } }, { clock })
const { url, files, requests } = await serveFiles(t)

const calendar = (...names) => icalendar(names.map((name) => `UID:${name}|SUMMARY:${name}|DTSTART:20270310T190000Z`))
const jsonLd = (...names) => {
  const events = names.map((name) => ({ '@type': 'Event', name, startDate: '2027-03-10T19:00:00Z' }))
  return `<script type="application/ld+json">${JSON.stringify(events)}</script>`
}
const page = (html) => `<!DOCTYPE html><html>${html}</html>`
const declared = (href) => `<link rel="alternate" type="text/calendar" href="${href}">`
Object.assign(files, { 'walk.ics': calendar('Walk'), 'talk.ics': calendar('Talk') })

t.test("a share link gives its feed's address, and any other address stays", async (t) => {
  const id = 'abc123@group.calendar.google.com'
  const google = 'https://calendar.google.com/calendar/ical/abc123%40group.calendar.google.com/public/basic.ics'
  const sheets = 'https://docs.google.com/spreadsheets/d/'
  const dav = 'https://cloud.example/nc/remote.php/dav/public-calendars/Ab12'
  const cases = [
    [`https://calendar.google.com/calendar/embed?src=${encodeURIComponent(id)}&ctz=Europe%2FParis`, google],
    [`https://calendar.google.com/calendar/u/0/embed?src=${btoa(id)}`, google],
    [`https://calendar.google.com/calendar/u/0?cid=${btoa(id).replaceAll('=', '')}`, google],
    [`http://www.google.com/calendar/render?cid=${id}`, google],
    ['https://calendar.google.com/calendar/r?cid=webcal://club.example/a.ics', 'webcal://club.example/a.ics'],
    [`${sheets}1aB-c/edit?usp=sharing`, `${sheets}1aB-c/export?format=csv`],
    [`${sheets}1aB-c/edit?gid=0#gid=42`, `${sheets}1aB-c/export?format=csv&gid=42`],
    [`${sheets}e/2PACX-1v/pubhtml?gid=7&single=true`, `${sheets}e/2PACX-1v/pub?output=csv&gid=7`],
    ['https://cloud.example/nc/apps/calendar/p/Ab12', `${dav}?export`],
    ['https://cloud.example/nc/index.php/apps/calendar/embed/Ab12/dayGridMonth/now', `${dav}?export`],
    [`${dav}/`, `${dav}/?export`],
    ...[
      google,
      `${dav}?export`,
      `${sheets}1aB-c/gviz/tq?tqx=out:csv`,
      `https://club.example/calendar/embed?src=${id}`,
    ].map((address) => [address, address]),
  ]
  for (const [link, feed] of cases) t.equal(feedAddress(new URL(link)).href, feed, link)
  t.throws(() => feedAddress(new URL(`https://calendar.google.com/calendar/embed?src=${id}&src=b@c.example`)), {
    message: `The link shows several calendars. Use those that you want as sources: ${google} and https://`,
  })
})

t.test('the feed behind a share link is read, and revalidated', async (t) => {
  const feed = 'remote.php/dav/public-calendars/Ab12?export'
  files[feed] = calendar('Fair')
  const fair = async () => titles(await ask(server, `${url}apps/calendar/p/Ab12`))
  t.strictSame([await fair(), await fair(), requests(feed)], [['Fair'], ['Fair'], [200, 304]])
})

t.test("a page's calendar is read, in the order of what the page declares, holds and links to", async (t) => {
  files['remote.php/dav/public-calendars/Cd34?export'] = calendar('Shared')
  files['feed?a=1&ical=1'] = calendar('WordPress')
  const cases = [
    [declared('../walk.ics'), 'Walk'],
    ['<A HREF=/walk.ics>Subscribe</A> <a href="/about">About</a>', 'Walk'],
    [`<a href="/walk.ics#a"></a><a href="${url.replace('http', 'webcal')}walk.ics"></a>`, 'Walk'],
    ['<base href="/"><a href="feed?a=1&#038;ical=1"></a>', 'WordPress'],
    ['<iframe src="/apps/calendar/embed/Cd34"></iframe>', 'Shared'],
    [`${declared('/walk.ics')}${jsonLd('Own')}<a href="/talk.ics"></a>`, 'Walk'],
    [`${jsonLd('Own')}<a href="/talk.ics"></a>`, 'Own'],
  ]
  for (const [index, [html, title]] of cases.entries()) {
    files[`pages/${index}`] = page(html)
    t.strictSame(titles(await ask(server, `${url}pages/${index}`)), [title], html)
  }
})

t.test('a linked calendar is read again though its page has not changed', async (t) => {
  files.steady = page(declared('changing.ics'))
  for (const title of ['Before', 'After']) {
    files['changing.ics'] = calendar(title)
    t.strictSame(titles(await ask(server, `${url}steady`)), [title])
  }
})

t.test('a page that leads to no one calendar fails, and says why', async (t) => {
  const file = join(temporaryFolder(), 'local.ics')
  writeFileSync(file, calendar('Local'))
  const cases = [
    ['<a href="/walk.ics"></a><a href="/talk.ics"></a>', `as sources: ${url}walk.ics and ${url}talk.ics`],
    [declared('/gone.ics'), 'The calendar that the page links to failed. Its server answered 404'],
    [declared(pathToFileURL(file)), 'no events and no link to a calendar'],
    [declared('#itself'), 'no events and no link to a calendar'],
  ]
  for (const [index, [html, message]] of cases.entries()) {
    files[`failing/${index}`] = page(html)
    t.match((await ask(server, `${url}failing/${index}`)).detail, message)
  }
})

t.test('events.allow binds the calendar that a page links to', async (t) => {
  const strict = await startServer(t, { events: { allow: [`${url}open/`] } })
  Object.assign(files, { 'open/page': page(declared('/closed.ics')), 'closed.ics': calendar('Closed') })
  t.match((await ask(strict, `${url}open/page`)).detail, 'events.allow')
  t.strictSame(requests('closed.ics'), [])
})

t.test('a saved calendar does not list the calendars of its page to the public', async (t) => {
  const club = await Club.create(server, 'discreet')
  files.members = page('<a href="/walk.ics"></a><a href="/talk.ics"></a>')
  await club.save([`${url}members`, `${url}apps/calendar/p/Ab12`])
  const { sources } = await (await fetch(`${server.url}calendars/discreet/events.json`)).json()
  t.equal(sources[0].error, 'The page links to several calendars. Use those that you want as sources: … and …')
})

t.test('followers get no Delete and no second post for what a page or a table lacks', async (t) => {
  const sheet = (...rows) => ['Title,Date,Time,Place', ...rows].join('\n')
  const both = sheet('A,10/03/2027,7pm,Hall', 'B,13/03/2027,7pm,Hall')
  const cases = {
    shorter: [page(jsonLd('A', 'B')), page(jsonLd('A')), 'ok'],
    emptied: [page(jsonLd('A', 'B')), page(''), 'stale'],
    relinked: [page(declared('both.ics')), page(declared('a.ics')), 'ok'],
    feedToPage: [calendar('A', 'B'), page(jsonLd('C')), 'stale'],
    feedToLink: [calendar('A', 'B'), page(declared('walk.ics')), 'stale'],
    mistyped: [both, both.replace('10/03/2027', '10/03/'), 'ok'],
    ambiguous: [both, both.replace('13/03', '12/03'), 'stale'],
  }
  Object.assign(files, { 'both.ics': calendar('A', 'B'), 'a.ics': calendar('A') })
  for (const [name, [before, after, state]] of Object.entries(cases)) {
    const club = await Club.create(server, name.toLowerCase())
    files[name] = before
    await club.save([url + name])
    t.strictSame((await club.told()).sort(), ['Create A', 'Create B'], name)
    files[name] = after
    await club.sync()
    t.equal((await ask(server, url + name)).sources[0].state, state, name)
    files[name] = before
    await club.sync()
    t.strictSame(await club.told(), [], name)
  }
})

t.test('a row with a new place is an Update and a Note, and a removed one a Delete', async (t) => {
  const club = await Club.create(server, 'sheet')
  files.sheet = 'Title,Date,Place\nA,03/10/2027,Hall\nB,03/11/2027,Hall'
  await club.save([`<source href="${url}sheet" date-order="mdy"/>`])
  t.strictSame(await club.told(), ['Create A', 'Create B'])
  files.sheet = 'Title,Date,Place\nA,03/10/2027,Pub'
  await club.sync()
  const [update, create, ...rest] = await club.news()
  t.match(update, { type: 'Update', object: { name: 'A', location: { name: 'Pub' } } })
  t.match(create, { type: 'Create', object: { type: 'Note', inReplyTo: update.object.id } })
  t.strictSame(
    rest.map(({ type }) => type),
    ['Delete'],
  )
})

t.test("two clubs' rows with one title and time are two events, unless they are in one place", async (t) => {
  for (const [name, place] of Object.entries({ judo: 'Gym', rowing: 'River', town: 'Gym' }))
    files[name] = `Title,Date,Place\nTraining,2027-03-10,${place}`
  const { events } = await ask(server, `${url}judo`, `${url}rowing`, `${url}town`)
  t.strictSame(events.map(({ location }) => location.name).sort(), ['Gym', 'River'])
})

t.test('a hosted table or page is served back as what it is, and never as HTML', async (t) => {
  const { client } = await Club.create(server, 'host')
  for (const [body, type] of [
    ['Title,Date\nFair,2027-03-10', 'text/csv'],
    [page(jsonLd('Fair')), 'text/plain'],
  ]) {
    const address = `${server.url}calendars/host/file`
    await client.request(address, { method: 'PUT', body, headers: { 'content-type': type } })
    t.strictSame(titles(await (await fetch(`${address}.json`)).json()), ['Fair'])
    const saved = await fetch(`${address}.query`, { headers: { authorization: `Bearer ${client.token}` } })
    t.strictSame([saved.headers.get('content-type').split(';')[0], await saved.text()], [type, body])
  }
})

t.test('`turnout query` follows the link of a local page', async (t) => {
  const folder = temporaryFolder()
  const local = {
    'walk.ics': calendar('Walk'),
    'page.html': page(declared('walk.ics')),
    'query.xml': query(['page.html']),
  }
  for (const [name, text] of Object.entries(local)) writeFileSync(join(folder, name), text)
  for (const name of ['page.html', 'query.xml']) {
    const { prepare, runner, close } = openStandalone(resolveConfig({}), pathToFileURL(join(folder, name)))
    t.teardown(close)
    t.strictSame(titles((await runner.run(await prepare())).result), ['Walk'])
  }
})
