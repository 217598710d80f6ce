import { decodeHTML } from 'entities'
import { answerOf } from '../../support/actors.js'
import { feed, titles } from '../../support/calendars.js'
import { all, hrefOf, listed, open, shown } from '../../support/pages.js'
import t from '../../support/tap.js'
import { startTown } from '../../support/town.js'

const { server, source, sources } = await startTown(t)
const events = `${server.url}events`
const built = (form) => `${events}?${new URLSearchParams(form)}`
const subscribed = async (form) => (await fetch(hrefOf((await open(built(form))).text, '.ics file'))).text()

t.test('the preview shows what a subscriber gets, and says what is left out', async (t) => {
  sources.set('stories', feed([{ title: 'Story time', startDate: '2027-03-20' }, { title: 'Story prize' }]))
  const form = { sources: source('stories'), text: 'story' }
  t.strictSame(await listed(built(form)), ['Story time'])
  t.strictSame(all(await subscribed(form), /^SUMMARY:(.*)/gm), ['Story time'])
  t.match(await shown(built(form)), /Club 1 event .* 1 event .* 1 item has no date and is left out/)
})

t.test('a limit with no first date gives the next events', async (t) => {
  t.strictSame(await listed(built({ sources: source('ramblers'), max: '1' })), ['River walk'])
})

t.test('the calendar takes its name from the form, and the preview says how much it shows', async (t) => {
  const form = { sources: `${source('chess')}\n${source('library')}`, title: 'Ours & yours' }
  t.match(await subscribed(form), 'X-WR-CALNAME:Ours & yours')
  t.match(await shown(built(form)), /Ours & yours 10 of 17/)
})

t.test('each mistake stands at its field', async (t) => {
  const choir = source('choir')
  const cases = [
    [{ sources: choir, max: 'ten' }, 'max', /Write a number in digits/, false],
    [{ sources: choir, after: 'soon' }, 'after', /“soon” is not a date/, false],
    [{ sources: choir, after: '2027-04-01', before: 'now' }, 'before', /must be later than “From”/, false],
    [{ sources: ' ' }, 'sources', /at least one feed/, false],
    [{ sources: `htp://club.example/\n${choir}` }, 'sources', /“htp:\/\/club.example\/” is not the address/, true],
    [{ sources: source('gone') }, 'sources', /\/gone cannot be read: .*503/, false],
  ]
  for (const [form, field, message, hasPreview] of cases) {
    const { text } = await open(built(form))
    const marked = text.match(/<label.*?<\/label>/gs).filter((label) => label.includes('aria-invalid'))
    t.strictSame(
      marked.map((label) => / name="(\w+)"/.exec(label)[1]),
      [field],
    )
    t.match(marked[0], message)
    t.equal(text.includes('Spring concert'), hasPreview)
  }
})

t.test('the XML gives the events and the name of the preview', async (t) => {
  const { text } = await open(built({ sources: source('library'), text: 'CAFE', title: 'Cafés' }))
  const xml = decodeHTML(/<pre class="copy">(.*?)<\/pre>/s.exec(text)[1])
  const run = (body) => answerOf(fetch(`${events}?rtype=json`, { method: 'POST', body }))
  const { json } = await run(xml)
  t.strictSame([json.title, titles(json)], ['Cafés', ['Repair café']])
  t.match((await run(xml.replace('accents=', 'regexp="true" accents='))).json.detail, /cannot have accents="ignore"/)
})
