import { readFileSync } from 'node:fs'
import { ITEM_TAGS } from '#services/events/writers/item-tags'
import { writeXmlTemplate } from '#services/events/writers/xml-template'
import { parseDocument } from '#services/markup/parse'
import { childElements } from '#services/markup/tree'
import { asTemplate } from '#services/templates/template'
import t from '../../../support/tap.js'
import { event, FAIR, result, TALK, written } from './results.js'

const render = (body, events, fields) => written('xml', result(events, fields), `<template>${body}</template>`)
const manual = readFileSync('docs/templates.md', 'utf8')

const TAGS = {
  'item-title': 'R&amp;D; a &lt;talk&gt;, café',
  'item-url': 'https://town.example/news?a=1&amp;b=2',
  'item-image': 'https://town.example/talk.png',
  'item-author': 'Ada',
  'item-description': 'First line\nSecond \\ &lt;line&gt;',
  'item-pubdate': '01 Feb 2027',
  'item-pub-year': '2027',
  'item-pub-month': '02',
  'item-pub-mday': '01',
  'item-pub-hour': '00',
  'item-pub-minute': '04',
  'item-pub-second': '05',
  'item-source-url': 'https://chess.example/s',
  'item-source-name': 'Chess',
  'item-ev-link': 'https://town.example/talk;1,2',
  'item-ev-level': 'beginner',
  'item-ev-type': 'seminar',
  'item-ev-keywords': 'a,b, c',
  'item-ev-speakers': 'Ada, Grace',
  'item-ev-organizers': 'The club',
  'item-ev-location': 'Hall, room 2',
  'item-ev-location-url': 'https://town.example/hall',
  'item-ev-latitude': '48.85',
  'item-ev-longitude': '0',
  'item-ev-conference': 'https://meet.example/talk',
  'item-ev-audience': 'All',
  'item-ev-status': 'confirmed',
  'item-ev-start': '2027-03-01T23:30:00Z',
  'item-ev-startdate': '02 Mar 2027',
  'item-ev-starttime': '00:30',
  'item-ev-end': '2027-03-02T01:00:00Z',
  'item-ev-enddate': '02 Mar 2027',
  'item-ev-endtime': '02:00',
}

t.test('each tag gives its field or nothing, and is in the manual', async (t) => {
  t.strictSame(Object.keys(ITEM_TAGS), Object.keys(TAGS))
  const sources = [{ title: 'Chess', url: 'https://chess.example/s' }]
  for (const [tag, expected] of Object.entries(TAGS)) {
    t.equal(await render(`<${tag}/>|`, [TALK, event({ source: 1 })], { sources }), `<div>${expected}||</div>`, tag)
    t.match(manual, `\`${tag}\``)
  }
})

t.test('an all-day event keeps its days in any zone', async (t) => {
  const body = '<item-title/>|<item-ev-startdate/>|<item-ev-starttime/>|<item-ev-enddate/>|<item-ev-end/>'
  const expected = '<div>Cancelled: Fair|02 Mar 2027||04 Mar 2027|2027-03-05</div>'
  t.equal(await render(body, [FAIR], { timeZone: 'Pacific/Honolulu' }), expected)
})

t.test('the results go under the element that the template names', async (t) => {
  t.equal(
    await written('xml', result([]), '<template tag="ul" class="a&amp;b"><li/></template>'),
    '<ul class="a&amp;b"></ul>',
  )
  const query = '<query xmlns:ev="urn:e" xmlns:s="urn:s"><template tag="s:g"><s:t xml:lang="en"/></template></query>'
  const [template] = childElements(parseDocument(query, { file: 'query.xml' }))
  const xml = await writeXmlTemplate(result([TALK]), asTemplate(template))
  t.equal(xml.toString(), '<s:g xmlns:s="urn:s"><s:t xml:lang="en"></s:t></s:g>')
})

t.test('data is never template, and runs nothing', async (t) => {
  const odd = event({
    title: '"><item-author/>',
    author: 'Ada',
    link: 'javascript:run()',
    html: '<p onclick="run()">a<br><item-author/><script>run()</script>',
  })
  t.equal(
    await render('<a href="&lt;item-url/>" title="&lt;item-title/>"><item-title/></a><item-description/>', [odd]),
    '<div><a href="" title="&quot;&gt;&lt;item-author/&gt;">"&gt;&lt;item-author/&gt;</a><p>a<br /></p></div>',
  )
})

t.test('a template that cannot be written is refused', async (t) => {
  await t.rejects(written('xml', result([TALK])), { name: 'Refusal', message: /needs a <template>/ })
  await t.rejects(written('xml', result([]), '<template tag="a b"/>'), /query.xml, line 1, column 1: tag="a b"/)
  await t.rejects(render('\n<env_ a="&lt;a/>"><a/></env_>', [TALK]), /query.xml, line 2, column 10: rules are nested/)
  const many = Array(40).fill(event({ title: 'a'.repeat(2 ** 20) }))
  await t.rejects(render('<item-title/>', many), /query.xml, line 1, column 1: .* 32 MiB/)
})

t.test("the manual's example gives the output that it shows", async (t) => {
  const [query, expected] = [...manual.matchAll(/```xml\n(.*?)\n```/gs)].map(([, sample]) => sample)
  const template = childElements(parseDocument(query, { file: 'query.xml' })).at(-1)
  const chess = {
    ...TALK,
    title: 'Chess & tea',
    link: 'https://chess.example/tea',
    start: Date.parse('2027-03-02T18:00Z'),
  }
  t.equal((await writeXmlTemplate(result([chess]), asTemplate(template))).toString(), expected)
})
