import t from 'tap'
import { Client } from '../support/actors.js'
import { assertAccessible, needsBrowser, openBrowser } from '../support/browser.js'
import { feed, icalendar } from '../support/calendars.js'
import { serve } from '../support/loopback.js'
import { pdf, picture } from '../support/media-files.js'
import { startServer } from '../support/server.js'
import { onlyThorough } from '../support/thorough.js'
import { startTown, upload } from '../support/town.js'

const MARKUP = `"'><img src=x onerror=alert(1)><script>alert(2)</script><page-title/>`
const SCRIPT_LINK = 'javascript:alert(3)'
const HTML = `<p onclick="alert(4)" style="position:fixed">Kept</p>${MARKUP}<a href="${SCRIPT_LINK}">link</a><iframe src="/"></iframe>`

t.test('the pages, in a browser', needsBrowser, async (t) => {
  const [browser, fixture] = await Promise.all([openBrowser(t), startTown(t)])
  const { server, clock, town, chess, posts, calendarUrl, source, sources, peer, reply } = fixture
  // The home page waits for no source, so they are read first.
  await fetch(`${calendarUrl}.json`)
  const builder = `${server.url}events`
  const page = await browser.newPage({ locale: 'en-GB' })
  const scriptless = await browser.newPage({ javaScriptEnabled: false, locale: 'en-GB' })
  const go = async (role, name) => {
    await scriptless.getByRole(role, { name }).first().click()
    await scriptless.waitForLoadState()
  }
  const follow = (name) => go('link', name)
  const texts = (selector) => scriptless.locator(selector).allInnerTexts()

  await t.test('each is accessible, fits a phone, and loads all that it names', onlyThorough, async (t) => {
    const empty = await startServer(t)
    const addresses = [
      empty.url,
      `${server.url}public`,
      town.id,
      town.followers,
      posts.photos.id,
      posts.photos.likes,
      posts.event.id,
      posts.like.id,
      `${calendarUrl}?month=2027-03&embed`,
      `${builder}?sources=htp://a&max=ten&lang=fr`,
      `${builder}?${new URLSearchParams({ sources: `${source('library')}\n${source('gone')}` })}`,
      `${server.url}nothing`,
    ]
    for (const address of addresses) {
      await page.goto(address)
      await page
        .locator('main details:not(.zone)')
        .evaluateAll((all) => all.map((one) => one.toggleAttribute('open', true)))
      const widths = await page.locator('img').evaluateAll((images) =>
        Promise.all(
          images.map((image) =>
            Object.assign(image, { loading: 'eager' })
              .decode()
              .then(() => image.naturalWidth),
          ),
        ),
      )
      t.equal(widths.length > 0, !address.endsWith('embed'), `${address} has the site's icon, unless embedded`)
      t.ok(widths.every(Boolean), `${address} shows its images`)
      await assertAccessible(t, page, address, { widths: [1280, 360], isStrict: true })
    }
    t.strictSame(page.problems, [])
  })

  await t.test('a visitor gets from the home page to an event in another zone, without JavaScript', async (t) => {
    await scriptless.goto(server.url)
    await follow('All events')
    t.strictSame((await texts('.event .time')).slice(0, 3), ['19:00–21:30', '10:00–12:30', 'All day'])
    await scriptless.getByText('Times in').click()
    await scriptless.getByLabel('Time zone').selectOption('America/New_York')
    await go('button', 'Show')
    await follow('Month')
    await follow('Next month')
    await follow('Previous month')
    t.strictSame(await texts('.month h2'), ['March 2027'])
    const bar = await scriptless.getByRole('link', { name: 'Book fair' }).boundingBox()
    const cell = await scriptless.getByRole('cell').first().boundingBox()
    t.equal(Math.round(bar.width / cell.width), 5, 'an event of five days is one bar across them')
    const colours = await scriptless
      .locator('.sources .source')
      .evaluateAll((all) => all.map((one) => globalThis.getComputedStyle(one, '::before').backgroundColor))
    t.equal(new Set(colours).size, 4, 'each source has a colour of its own')
    await follow('Spring concert')
    t.match(await texts('.essentials'), [/14:00–16:00 \(America\/New York\)\s+Where\s+Corn Exchange/])
  })

  await t.test('axe finds nothing on the pages of events, at either width, in light and dark', async (t) => {
    const event = `${calendarUrl}/events/${encodeURIComponent('Chess Club-0/20270309T190000Z')}`
    for (const address of [server.url, `${calendarUrl}?keyword=free&only=4`, `${calendarUrl}?month&lang=de`, event]) {
      await page.goto(address)
      await assertAccessible(t, page, address, { widths: [1280, 360], isStrict: true })
    }
    t.strictSame(page.problems, [])
  })

  await t.test('a visitor searches in German, narrows to one source, and gets its subscription', async (t) => {
    await scriptless.goto(server.url)
    await follow('Deutsch')
    await scriptless.getByRole('searchbox').fill('CLUB')
    await go('button', 'Suchen')
    await follow('Town Library')
    t.strictSame(await texts('.event h4'), ['Code club'])
    t.equal((await texts('.copy'))[0], `${calendarUrl}.ics?only=4&text=CLUB`)
    await follow('„CLUB“')
    await follow(/^repair$/)
    await follow('Repair café')
    t.match(await texts('.essentials'), [/Samstag, 13. März 2027/])
  })

  await t.test('a month can be read on a phone and on paper, with every event', async (t) => {
    const talk = (hour) => `UID:${hour}|SUMMARY:A talk with a long title, at ${hour}|DTSTART:20270310T${hour}0000Z`
    const url = `${server.url}calendars/chess/talks`
    await chess.request(url, { method: 'PUT', body: icalendar([10, 11, 12, 13, 14, 15].map(talk)) })
    const phone = await browser.newPage({ viewport: { width: 360, height: 740 } })
    await phone.goto(`${url}?month`)
    const readable = (least) =>
      phone
        .getByRole('link', { name: 'A talk' })
        .evaluateAll(
          (links, least) =>
            links.filter(
              (link) =>
                link.scrollWidth <= link.clientWidth &&
                Number.parseFloat(globalThis.getComputedStyle(link).fontSize) >= least,
            ).length,
          least,
        )
    t.equal(await readable(16), 6)
    await phone.setViewportSize({ width: 1050, height: 740 })
    await phone.emulateMedia({ media: 'print' })
    t.equal(await readable(11), 6)
    t.equal(await phone.locator('.button:visible, input:visible').count(), 0)
    t.equal(
      (await phone.pdf({ format: 'A4', preferCSSPageSize: true })).toString('latin1').match(/\/Type \/Page\b/g).length,
      1,
    )
    await chess.request(url, { method: 'DELETE' })
  })

  await t.test('a list keeps its bullets, and a picture is not cropped', async (t) => {
    sources.set('list', feed([{ title: 'Fair', startDate: '2027-03-20', description: '<ul><li>Tea</li></ul>' }]))
    await page.goto(`${builder}?source=${source('list')}`)
    t.equal(await page.locator('.prose li').evaluate((item) => globalThis.getComputedStyle(item).listStyleType), 'disc')
    sources.delete('list')
    const poster = await upload(server, chess, 'poster.png', await picture().resize(60, 90).png().toBuffer())
    await page.goto((await chess.note({ attachment: [poster, poster] })).id)
    const { width, height } = await page.locator('.gallery img').first().boundingBox()
    t.equal((height / width).toFixed(1), '1.5')
  })

  await t.test('a full month fits the frame of the embed code, and an error’s link leaves the frame', async (t) => {
    const series = (hour) => `UID:${hour}|SUMMARY:Talk|DTSTART:20270420T${hour}0000Z|RRULE:FREQ=DAILY;COUNT=60`
    const url = `${server.url}calendars/chess/full`
    await chess.request(url, { method: 'PUT', body: icalendar([10, 11, 12, 13, 14].map(series)) })
    await page.goto(`${url}?month`)
    const snippet = (await page.locator('.more .copy').textContent()).replace('?month', '?month=2027-05')
    const site = await serve(t, (_request, response) => response.setHeader('content-type', 'text/html').end(snippet))
    await page.goto(site)
    const frame = page.locator('iframe').contentFrame()
    t.equal(await frame.locator('tbody tr').count(), 6)
    t.equal(await frame.locator('html').evaluate((root) => root.scrollHeight - root.clientHeight), 0)
    await chess.request(url, { method: 'DELETE' })
    await page.reload()
    await frame.getByRole('link', { name: 'Go to the home page' }).click()
    await page.waitForURL(server.url)
  })

  await t.test('a content warning hides the text until it is opened', async (t) => {
    await scriptless.goto(posts.warned.id)
    const text = scriptless.getByText('The rook goes to e8')
    t.notOk(await text.isVisible())
    await scriptless.locator('summary').click()
    t.ok(await text.isVisible())
  })

  await t.test('the builder tells of a mistake, previews, and gives a link and a query that work', async (t) => {
    const preview = () => go('button', 'Preview')
    await scriptless.goto(server.url)
    await follow('Build a calendar')
    await scriptless.getByRole('textbox', { name: 'Sources' }).fill('library.example/events')
    await scriptless.getByLabel('keywords').fill('FREE')
    await preview()
    t.match(await scriptless.getByRole('alert').innerText(), '“library.example/events” is not the address of a source')
    await scriptless
      .getByRole('textbox', { name: 'Sources' })
      .fill(`${source('library')}\n${source('choir')}\n${source('gone')}\n`)
    await preview()
    await scriptless.getByText('The query as XML').click()
    t.strictSame(await texts('.event h4'), ['Repair café', 'Code club'], 'the keyword was kept')
    t.match(await texts('.source'), [/Town Library\s+2 events/, /Community Choir\s+0 events/, /Source 3\s+Failed/])
    const [link, xml] = await texts('.copy')
    const summaries = async (answer) => (await (await answer).text()).match(/(?<=^SUMMARY:).*/gm)
    t.strictSame(await summaries(fetch(link)), ['Repair café', 'Code club'])
    t.strictSame(await summaries(fetch(`${builder}?rtype=ical`, { method: 'POST', body: xml })), [
      'Repair café',
      'Code club',
    ])
    await follow('Open the calendar')
    await follow('Month')
    t.strictSame(await texts('.chip'), ['10:00 Repair café', '16:00 Code club'])
  })

  await t.test('another site can frame a calendar, and no other page', async (t) => {
    await scriptless.goto(calendarUrl)
    const snippet = await scriptless.locator('.more .copy').textContent()
    const site = await serve(t, (_request, response) => {
      response
        .setHeader('content-type', 'text/html; charset=utf-8')
        .end(`${snippet}<iframe src="${chess.id}"></iframe>`)
    })
    await scriptless.goto(site)
    const [calendar, profile] = [0, 1].map((index) => scriptless.locator('iframe').nth(index).contentFrame())
    await calendar.getByRole('link', { name: 'Month' }).click()
    t.equal(await calendar.locator('.month h2').innerText(), 'March 2027')
    t.equal(await calendar.locator('.masthead').count(), 0)
    t.equal(await profile.getByText('Chess Club').count(), 0)
  })

  await t.test('markup in what people write stays text, even where the policy is not enforced', async (t) => {
    const fields = [{ type: 'PropertyValue', name: MARKUP, value: HTML }]
    const profile = {
      name: MARKUP,
      summary: HTML,
      icon: { url: SCRIPT_LINK },
      movedTo: SCRIPT_LINK,
      attachment: fields,
    }
    const rogue = await Client.create(server, 'rogue', { profile })
    const attachment = [
      await upload(server, rogue, '"><img src=x onerror=alert(5)>.pdf', pdf()),
      await upload(server, rogue, 'a.png', await picture().png().toBuffer(), MARKUP),
      { type: 'Image', url: SCRIPT_LINK },
      { type: 'Image', url: 'https://tracker.example/pixel.png' },
    ]
    const place = { type: 'Place', name: MARKUP, url: SCRIPT_LINK }
    const event = { type: 'Event', name: MARKUP, startTime: '2027-03-10T10:00:00Z', location: place, url: SCRIPT_LINK }
    const post = await rogue.note({ ...event, content: `${HTML}<p>${'long'.repeat(80)}</p>`, attachment })
    await reply(peer.actor('rogue', { name: MARKUP }), post, { content: HTML, summary: HTML, url: SCRIPT_LINK })
    const item = {
      guid: MARKUP,
      title: MARKUP,
      link: SCRIPT_LINK,
      description: HTML,
      location: MARKUP,
      keywords: [MARKUP],
    }
    const body = feed([{ ...item, startDate: '2027-03-10T10:00:00Z' }], `<title><![CDATA[${MARKUP}]]></title>`)
    const calendar = `${server.url}calendars/rogue/all`
    await rogue.request(calendar, { method: 'PUT', body })
    const typed = new URLSearchParams({ sources: `${calendar}?</textarea>${MARKUP}`, max: '', text: MARKUP })

    const unguarded = await browser.newPage({ bypassCSP: true, viewport: { width: 360, height: 740 } })
    const wrong = `${calendar}?tz=${encodeURIComponent(MARKUP)}`
    for (const address of [
      server.url,
      rogue.id,
      post.id,
      calendar,
      `${calendar}?month`,
      `${calendar}?${new URLSearchParams({ text: MARKUP, keyword: MARKUP })}`,
      `${calendar}/events/${encodeURIComponent(MARKUP)}`,
      `${server.url}public?${new URLSearchParams({ tag: MARKUP })}`,
      `${builder}?${typed}`,
      wrong,
    ]) {
      await unguarded.goto(address)
      const live =
        'script:not([type="application/ld+json"]), iframe, [onerror], [onclick], [style], [src="x"], [href^="javascript" i], [src^="javascript" i]'
      t.equal(await unguarded.locator(live).count(), 0, `${address} holds nothing live`)
      t.match(await unguarded.locator('main').textContent(), `"'>`, 'and shows the text')
      t.equal(await unguarded.locator('html').evaluate((root) => root.scrollWidth), 360)
    }
    await unguarded.goto(post.id)
    t.equal(await unguarded.locator('h1').innerText(), MARKUP)
    t.equal(await unguarded.locator('.gallery img').getAttribute('alt'), MARKUP)
    t.match(await unguarded.locator('.file').allInnerTexts(), ['"><img src=x onerror=alert(5)>.pdf', 'tracker.example'])
    t.strictSame(unguarded.problems, [])
  })

  await t.test('a source that fails is shown from its last copy, with a notice', async (t) => {
    sources.delete('choir')
    clock.advance(2 * 3600 * 1000)
    await scriptless.goto(calendarUrl)
    t.match(await scriptless.getByRole('status').innerText(), /^Community Choir cannot be read just now/)
    t.ok(await scriptless.getByText('Spring concert').isVisible())
  })
})
