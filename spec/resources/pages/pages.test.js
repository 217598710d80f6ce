// Databases: sqlite, postgres if thorough
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { startServer as startWithRoutes } from '#bin/index'
import { Application, Resource } from '#lib/index'
import { loadTemplates } from '#resources/pages/rendering/templates'
import { answerOf, Client } from '../../support/actors.js'
import { feed, icalendar, query } from '../../support/calendars.js'
import { temporaryFolder } from '../../support/folder.js'
import { freePort } from '../../support/loopback.js'
import { all, BROWSER, hrefOf, open, property, shown, words } from '../../support/pages.js'
import { Club } from '../../support/publishing.js'
import { serverSettings, startServer } from '../../support/server.js'
import t from '../../support/tap.js'
import { SECRET, startTown } from '../../support/town.js'

const { server, clock, town, chess, posts, calendarUrl, source, sources, peer, reply } = await startTown(t)
const events = `${server.url}events`

const as = ({ token }) => ({ authorization: `Bearer ${token}` })
const linked = (html, rel, base) => {
  const [href] = all(html, new RegExp(`<a class="button" rel="${rel}[^"]*" href="(.*?)"`, 'g'))
  return href && new URL(href, base).href
}
const host = async (name, body) => {
  const url = `${server.url}calendars/chess/${name}`
  await chess.request(url, { method: 'PUT', body })
  return url
}

t.test('every IRI has a page for a browser, and stays ActivityPub for others', async (t) => {
  const { photos, like } = posts
  const cases = [
    [town.id, /Millbrook What’s On .* 3 posts 1 follower 0 following .* Pinned .* Does your club .* Posts .* Eighteen/],
    [town.outbox, /Activity Millbrook What’s On shared a post .* Spring rapid open/],
    [town.followers, /Followers C Chess Club/],
    [town.following, /Not following anyone yet/],
    [town.featured, /Pinned .* Does your club/],
    [chess.liked, /Liked .* Eighteen of us/],
    [photos.id, /Eighteen of us .* 1 reply 1 like Replies V Valley Ramblers @ramblers@.* Lovely!/],
    [photos.replies, /1 reply V Valley Ramblers .* Lovely!/],
    [photos.likes, /1 like C Chess Club/],
    [photos.shares, /No shares yet/],
    [posts.event.id, /Spring rapid open Saturday 20 March 2027 10:00–16:00 \(Europe\/London\) Corn Exchange/],
    [posts.files.id, /Warm-up in four parts Download programme.pdf/],
    [like.id, /Chess Club liked .* Eighteen of us/],
    [`${server.url}public`, /Public posts .* shared .* Eighteen of us .* Does your club/],
    [`${server.url}actor`, /Coming up .* Latest posts .* Calendars .* What’s on in Millbrook .* Accounts/],
  ]
  for (const [url, text] of cases) {
    const { headers } = await open(url)
    t.match(await shown(url), text, url)
    t.match(headers.get('content-security-policy'), /^default-src 'none'; style-src 'self';.*frame-ancestors 'none'$/)
    t.match(headers.get('vary'), /\bAccept\b(?!-)/)
    t.equal((await open(url, { accept: '*/*' })).headers.get('content-type'), 'application/activity+json')
  }
})

t.test('a link to a page previews well, and nothing gets past a content warning', async (t) => {
  const { text } = await open(posts.photos.id)
  t.match(property(text, 'title'), /^Millbrook What’s On: Eighteen of us/)
  t.equal(property(text, 'image'), posts.photos.attachment[0].url)
  t.match(text, `<link rel="alternate" type="application/activity+json" href="${posts.photos.id}">`)
  t.match(text, 'alt="Green cliffs under a clear sky"')
  const { attachment } = posts.photos
  const warned = await chess.note({ summary: 'Spoiler', content: 'White wins', attachment })
  const [head] = (await open(warned.id)).text.split('<body')
  t.strictSame([property(head, 'description'), property(head, 'image')], ['Spoiler', undefined])
  t.notMatch(head, 'White wins')
  t.match((await open(calendarUrl)).text, `<link rel="alternate" type="text/calendar" href="${calendarUrl}.ics">`)
})

t.test('pages show what a stranger may see, whoever asks', async (t) => {
  const hidden = await town.note({ content: 'Hush', to: town.followers })
  await town.send({ type: 'Add', object: hidden.id, target: town.featured })
  await chess.send({ type: 'Like', object: hidden.id, cc: 'as:Public' })
  const answer = await town.note({ content: 'Aloud', inReplyTo: hidden.id })
  const quiet = peer.actor('quiet', { name: 'Hush' })
  await reply(quiet, answer, { content: 'Hush', to: [town.id] })
  const shy = await Client.create(server, 'shy', { profile: { name: 'Hush', discoverable: false } })
  await shy.send({ type: 'Like', object: answer.id })
  const { replies, likes } = answer
  const urls = [server.url, `${server.url}public`, town.id, town.outbox, town.featured, chess.liked, chess.outbox]
  for (const url of [...urls, answer.id, replies, likes, calendarUrl, `${calendarUrl}?month`]) {
    const { status, text } = await open(url, as(town))
    t.strictSame([status, text.includes('Hush'), text.includes(SECRET)], [200, false, false], url)
    t.equal(text, (await open(url)).text)
  }
  t.match(await shown(likes), /1 like Who they are from is not public/)
  t.equal((await open(hidden.id)).status, 404)
  for (const url of [hidden.id, hidden.replies, town.inbox]) {
    t.equal((await open(url, { ...as(town), accept: 'text/html' })).status, 406, url)
  }
})

t.test("a page's tag changes whenever its bytes do", async (t) => {
  const note = await chess.note()
  const cases = [
    [note.id, () => town.send({ type: 'Like', object: note.id })],
    [chess.id, () => chess.note()],
    [server.url, () => host('more', feed([]))],
    [calendarUrl, () => server.services.federation.profiles.edit(town.actor, { name: 'Millbrook' })],
    [`${calendarUrl}?tz=Asia/Tokyo`, () => clock.advance(4 * 3600 * 1000)],
  ]
  for (const [url, change] of cases) {
    const unchanged = { 'if-none-match': (await open(url)).headers.get('etag') }
    t.equal((await open(url, unchanged)).status, 304, url)
    await change()
    t.equal((await open(url, unchanged)).status, 200, url)
  }
})

t.test("no stranger's reply makes a page too large to write", async (t) => {
  const note = await chess.note()
  const loud = peer.actor('loud')
  const long = `https://loud.example/${'&'.repeat(200_000)}`
  const id = `${loud.id}/${'x'.repeat(600)}/note`
  await reply(loud, note, {
    id,
    content: '<a href=x>y</a>'.repeat(1300),
    url: long,
    attachment: [{ type: 'Document', url: long }],
  })
  const { text } = await open(note.id)
  t.match(words(text), /Replies L loud .* yyy/)
  t.ok(text.length < 50_000, `the page has ${text.length} characters`)
})

t.test('paging reaches every post once, past edits and deletions', async (t) => {
  const diary = await Client.create(server, 'diary')
  const notes = []
  for (let number = 0; number < 45; number++) notes.unshift(await diary.note({ content: `Entry ${number}.` }))
  for (const { id } of notes.splice(0, 22)) await diary.send({ type: 'Delete', object: id })
  for (const start of [diary.id, `${server.url}public`]) {
    const seen = []
    let pages = 0
    for (let url = start; url; pages++) {
      const { text } = await open(url)
      t.equal(linked(text, 'prev', url) !== undefined, pages > 0)
      seen.push(...all(text, />(Entry \d+\.)</g))
      url = linked(text, 'next', url)
    }
    t.strictSame([seen, pages], [notes.map(({ content }) => content), 2], start)
  }
})

t.test('the page is one format of a calendar', async (t) => {
  const choir = source('choir')
  const typed = new URLSearchParams({ query: query([choir], '', 'type="text/html"') })
  const cases = [
    [calendarUrl, BROWSER, 'text/html'],
    [calendarUrl, '*/*', 'text/calendar'],
    [`${calendarUrl}.ics`, BROWSER, 'text/calendar'],
    [`${calendarUrl}.html`, '*/*', 'text/html'],
    [`${calendarUrl}?rtype=html`, '*/*', 'text/html'],
    [`${events}?source=${choir}`, '*/*', 'application/rss+xml'],
    [`${events}?source=${choir}`, BROWSER, 'text/html'],
    [`${server.url}?source=${choir}&rtype=html`, '*/*', 'text/html'],
    [`${events}?${typed}`, '*/*', 'text/html'],
    [`${server.url}?utm_source=poster`, '*/*', 'text/html'],
  ]
  for (const [url, accept, type] of cases) {
    const { status, headers } = await open(url, { accept })
    t.strictSame([status, headers.get('content-type').split(';')[0]], [200, type], `${url} for ${accept}`)
  }
  const posted = (body) => answerOf(fetch(`${events}?rtype=html`, { method: 'POST', body }))
  const [month] = all((await posted(query([choir]))).text, /href="([^"]*)"[^>]*>Month</g)
  t.match(await shown(new URL(month, events)), /March 2027 .* Spring concert/)
  const long = await posted(query([choir], `<!--${'x'.repeat(9000)}-->`))
  t.strictSame([/Spring concert/.test(long.text), /Subscribe|>Month</.test(long.text)], [true, false])
})

t.test('an event stands on the right day, with the right times', async (t) => {
  const timed = (start, end) => `DTSTART:2027${start}00Z|DTEND:2027${end}00Z`
  const week = 'DTSTART;VALUE=DATE:20270405|DTEND;VALUE=DATE:20270410'
  const cases = [
    [timed('0401T1800', '0401T2000'), '', 'Thursday 1 April 2027 1 Thu 19:00 –21:00 Fair'],
    [timed('0401T1800', '0401T2000'), 'tz=Asia/Tokyo', 'Friday 2 April 2027 2 Fri 03:00 –05:00 Fair'],
    [timed('0401T1800', '0401T2000'), 'tz=Etc/GMT+5', 'Thursday 1 April 2027 1 Thu 13:00 –15:00 Fair'],
    [timed('0401T2000', '0402T0100'), '', 'Thursday 1 April 2027 1 Thu 21:00 –02:00 Fair'],
    [timed('0401T0900', '0403T1500'), '', 'Thursday 1 April 2027 1 Thu 10:00 Fair Until Sat 3 Apr, 16:00'],
    [
      timed('0401T0900', '0403T1500'),
      'from=2027-04-02',
      'Friday 2 April 2027 2 Fri Ongoing Fair Thu 1 Apr to Sat 3 Apr, 16:00',
    ],
    [week, 'tz=Pacific/Honolulu', 'Monday 5 April 2027 5 Mon All day Fair Until Fri 9 Apr · 5 days'],
    ['DTSTART;VALUE=DATE:20270405|STATUS:CANCELLED', '', 'Monday 5 April 2027 5 Mon All day Fair Cancelled'],
  ]
  for (const [times, view, expected] of cases) {
    const url = await host('one', icalendar([`UID:1|SUMMARY:Fair|${times}`]))
    t.strictSame(all((await open(`${url}?${view}`)).text, /<section class="day">(.*?)<\/section>/gs), [expected])
  }
  t.match(await shown(await host('one', feed([]))), /No events to show/)
  t.match(await shown(await host('one', feed([{ title: 'Someday' }]))), /No date Someday/)
  const past = await host('one', feed([{ title: 'News', pubDate: '2026-01-05T10:00:00Z' }]))
  t.match(await shown(past), /Nothing is coming up.* January 2026 .* Posted News/)
  t.match(await shown(`${past}?month=2031-01`), /No events in January 2031. Repeating events are shown/)
})

t.test(
  'an event that a calendar published tells each fact once, and a video can be had where it cannot be played',
  async (t) => {
    const fair = 'UID:1|SUMMARY:Fair|DTSTART:20270320T100000Z|LOCATION:Green|STATUS:TENTATIVE|URL:https://fair.example/'
    sources.set('fair', icalendar([fair]))
    const club = await Club.create(server, 'club')
    await club.save([source('fair')])
    const [{ object }] = await club.news()
    t.match(
      await shown(object.id),
      /Fair Tentative Saturday 20 March 2027 10:00 \(Europe\/London\) Green Go to its own page Posted 9 March 2027 To reply/,
    )
    const url = `${server.url}media/chess/final.avi`
    const { id } = await chess.note({ attachment: { type: 'Video', mediaType: 'video/vnd.avi', url } })
    t.match((await open(id)).text, `<a href="${url}" download="">`)
  },
)

t.test('a long agenda is paged by whole days, and a full day in the grid leads to it', async (t) => {
  const series = (hour) => `UID:${hour}|SUMMARY:At ${hour}|DTSTART:20270401T${hour}0000Z|RRULE:FREQ=DAILY;COUNT=20`
  const start = await host('busy', icalendar([10, 11, 12, 13, 14, 15].map(series)))
  const sizes = []
  for (let url = start; url; ) {
    const { text } = await open(url)
    sizes.push(all(text, /<h4>(.*?)<\/h4>/gs).length)
    url = linked(text, 'next', url)
  }
  t.strictSame(sizes, [54, 54, 12])
  t.match((await open(`${start}?month=2027-04`)).text, /href="[^"]*\?from=2027-04-20"[^>]*>\+2<span> more/)
})

t.test('the builder reads a list as people paste it', async (t) => {
  const [choir, library, handle] = [source('choir'), source('library'), `chess@${new URL(server.url).host}`]
  const cases = [
    [` ${choir}\r\n\r\n${library} \r\n${choir}`, [choir, library]],
    [`${choir}, ${library}; @${handle}`, [choir, library, `@${handle}`]],
    [`${handle}\n${source('our club/choir')}`, [`@${handle}`, source('our club/choir')]],
  ]
  for (const [pasted, expected] of cases) {
    const { text } = await open(`${events}?${new URLSearchParams({ sources: pasted })}`)
    t.strictSame(all(text, /<\/p>\s*<p class="quiet">(.*?)<\/p>/g), expected)
    t.notMatch(text, 'Failed')
  }
})

t.test('an error page says what happened', async (t) => {
  const deleted = await chess.note()
  await chess.send({ type: 'Delete', object: deleted.id })
  const cases = [
    [`${server.url}no/such/path`, 404, /There is nothing at \/no\/such\/path/],
    [`${server.url}media/town/none.png`, 404, /That page cannot be found/],
    [deleted.id, 410, /This was deleted/],
    [town.inbox, 401, /This is not public/],
    [`${server.url}inbox`, 405, /This address is for programs/],
    [`${calendarUrl}?tz=Mars`, 400, /tz="Mars" is not a time zone/],
    [`${calendarUrl}?month=2027-13`, 400, /month="2027-13" cannot be read/],
    [`${calendarUrl}?from=2027-02-30`, 400, /from="2027-02-30" cannot be read/],
    [await host('down', query([source('gone')])), 502, /No source could be read/],
  ]
  for (const [url, status, text] of cases) {
    const answer = await open(url)
    t.equal(answer.status, status, url)
    t.match(words(answer.text), text)
    t.match(answer.headers.get('content-security-policy'), /^default-src 'none'/)
    t.notMatch(answer.text, SECRET)
  }
  t.equal((await open(`${server.url}no/such/path`, { accept: '*/*' })).json.status, 404)
})

t.test('an address that is nearly right leads to its page', async (t) => {
  const port = await freePort()
  const below = await startServer(t, { root_iri: `http://127.0.0.1:${port}/town/`, http: { port } })
  const cases = [
    [`${calendarUrl}/?month`, 301, `${calendarUrl}?month`],
    [`${events}/`, 301, events],
    [`${server.url}calendars/town/Whats-On.ics?only=1`, 307, `${calendarUrl}.ics?only=1`],
    [below.url.slice(0, -1), 301, below.url],
    [`${server.url}/other.example/`, 301, `${server.url}/other.example`],
  ]
  for (const [url, ...expected] of cases) {
    const { status, headers } = await fetch(url, { redirect: 'manual' })
    t.strictSame([status, headers.get('location')], expected, url)
  }
  t.equal((await fetch(`${events}/`, { method: 'POST', redirect: 'manual' })).status, 404)
})

t.test('a post says to follow first where only followers may reply', async (t) => {
  const closed = await Client.create(server, 'closed')
  const { id } = await closed.note()
  for (const [policy, isSaid] of [
    ['followers', true],
    ['open', false],
  ]) {
    await server.services.federation.profiles.setInboxPolicy(closed.actor, policy)
    t.equal(/Follow @closed@\S+ first/.test(await shown(id)), isSaid, policy)
  }
})

t.test('a hashtag is plain text in a preview, and leads to the posts that have it', async (t) => {
  const { note } = await server.services.federation.composer.note(chess.actor, { text: 'Blitz night is back! #Chess' })
  const { id } = await chess.note(note)
  for (let count = 0; count < 25; count++) await chess.note({ content: 'Another post about #chess' })
  const { text } = await open(id)
  t.equal(property(text, 'title'), 'Chess Club: Blitz night is back! #Chess')
  const tagged = hrefOf(text, '#Chess')
  t.strictSame(all((await open(tagged)).text, /<div class="prose".*?>(.*?)<\/div>/g), ['Blitz night is back! #Chess'])
  const old = await chess.note({ content: `<a href="${server.url}public#chess">#chess</a>` })
  t.equal(hrefOf((await open(old.id)).text, '#chess'), tagged, 'also in a post from 0.1.0')
})

t.test('an actor’s public posts are an Atom feed', async (t) => {
  const news = await Client.create(server, 'news', { profile: { name: 'News & <views>' } })
  const first = await news.note({ content: '<p>Tea &amp; <b>cake</b><script>alert(1)</script></p>' })
  await news.note({ content: 'Hush', to: news.followers })
  await news.note({ summary: 'Spoiler', content: 'Hush' })
  const url = hrefOf((await open(news.id)).text, 'the Atom feed')
  const { text, headers } = await open(url, as(news))
  t.strictSame([url, headers.get('content-type')], [`${news.id}/feed`, 'application/atom+xml; charset=utf-8'])
  t.notMatch(text, /Hush|alert/)
  const { json } = await answerOf(fetch(`${events}?rtype=json&source=${url}`))
  t.equal(json.title, 'News & <views>')
  t.strictSame(json.events.map(({ title }) => title).sort(), ['Spoiler', 'Tea & cake'])
  t.match(
    json.events.find(({ id }) => id === first.id),
    { link: first.id, description: 'Tea & cake' },
  )
  t.equal((await open(url, { 'if-none-match': headers.get('etag') })).status, 304)
})

t.test('the templates of 0.1.0 still work', async (t) => {
  const folder = 'spec/fixtures/templates-0.1.0'
  const old = await startTown(t, { templates_dir: folder })
  const form = (fields) => `${old.server.url}events?${new URLSearchParams({ sources: old.source('choir'), ...fields })}`
  const cases = [
    [old.calendarUrl, /Club night .* Boards and clocks .* Sources Chess Club 13 events/],
    [`${old.calendarUrl}?month`, /March 2027 ← → Mon Tue .* 19:00 Club night/],
    [old.server.url, /Calendars .* Accounts .* Latest posts/],
    [`${old.server.url}public`, /Eighteen of us/],
    [old.town.id, /3 posts 1 follower/],
    [old.town.outbox, /shared a post/],
    [old.posts.event.id, /Spring rapid open Saturday 20 March 2027/],
    [old.posts.photos.likes, /1 like/],
    [form(), /Preview .* Spring concert/],
    [form({ max: 'ten' }), /Write a number/],
    [`${old.calendarUrl}/events/Ramblers-0`, /River walk .* Lock Bridge/],
    [`${old.server.url}none`, /That page cannot be found/],
  ]
  for (const [url, text] of cases) t.match(await shown(url), text, url)
})

function templatesIn(files) {
  const folder = temporaryFolder()
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
  return { templates_dir: folder }
}

t.test('an operator replaces templates, on a server below a path that runs no queries for strangers', async (t) => {
  const port = await freePort()
  const { url } = await startServer(t, {
    root_iri: `http://127.0.0.1:${port}/club/`,
    http: { port },
    events: { public_queries: false },
    ...templatesIn({
      'timeline.html': '\ufeff<main>\r\n<include file="motto.html"/> at <site-name/></main>',
      'motto.html': Buffer.from('Caf\xe9 &amp; chess&nbsp;<br>', 'latin1'),
      'extra.css': ':root { --accent: purple }',
    }),
  })
  t.match(await shown(`${url}public`), /^Café & chess\s+at 127/)
  const { text } = await open(url)
  t.match(words(text), /waits for its first account.* turnout actor create club/)
  t.notMatch(text, 'Build a calendar')
  t.equal((await open(`${url}events?sources=${source('choir')}`)).status, 401)
  const style = await open(new URL(all(text, /rel="stylesheet" href="(.*?)"/g)[0], url))
  t.match(style.text, /\.agenda.*--accent: purple }$/s)
  t.match(style.headers.get('cache-control'), 'immutable')
})

t.test('a mistake in a template is told with its file and line', async (t) => {
  const cases = [
    ['<main>\n<p></main>', /home\.html, line 2, column 4: found <\/main>, but <p> is open/],
    ['<p>\n\n<site-nmae/></p>', /home\.html, line 3, column 1: there is no value named site-nmae; .*site-name/],
    ['\n<a href="<site-rot/>"></a>', /home\.html, line 2, .*site-rot/],
    ['<when has="home-actor"></when>', /home\.html, line 1, .*home-actors/],
    ['<when></when>', /home\.html, line 1, .*needs has/],
    ['<include file="../x.html"/>', /home\.html, line 1, .*no template named "\.\.\/x\.html"/],
  ]
  for (const [text, message] of cases) await t.rejects(startServer(t, templatesIn({ 'home.html': text })), message)
  await t.rejects(
    startServer(t, { templates_dir: join(temporaryFolder(), 'none') }),
    /none \(templates_dir\): there is no/,
  )

  const misnamed = templatesIn({
    'hom.html': '',
    'home.html': '<include file="part.html"/>',
    'part.html': '',
  }).templates_dir
  t.strictSame(loadTemplates(misnamed).unused, [join(misnamed, 'hom.html')])

  const { url, services } = await startServer(t, templatesIn({ 'home.html': '<main>\n<post-text/></main>' }))
  const logged = t.capture(services.logger, 'error', () => {})
  const { status, text } = await open(url)
  t.strictSame([status, text.includes('home.html')], [500, false])
  t.match(logged()[0].args[0].err.message, /home\.html, line 2, column 1: post-text has no value here/)
})

t.test("a program's own routes may take every other path", async (t) => {
  class Anything extends Resource {
    contentTypesProvided = () => ({ 'text/plain': () => 'Mine' })
  }
  const routes = new Application().route('/*rest', Anything)
  const { url, close } = await startWithRoutes({ config: await serverSettings(), routes })
  t.teardown(close)
  t.equal((await open(`${url}any/path`)).text, 'Mine')
})
