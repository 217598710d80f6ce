import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { findLocale, languages, localeFor } from '#services/languages/languages'
import t from '../support/tap.js'

const english = languages().get('en').messages
const placeholders = (text) => [...new Set(text.match(/\{\d\}/g))].sort().join('')
/** What a translation must keep: whether the message is counted, and its placeholders. */
const shapes = (messages) =>
  Object.fromEntries(
    Object.entries(messages).map(([key, text]) => [
      key,
      typeof text === 'string' ? placeholders(text) : `counted ${placeholders(text.other)}`,
    ]),
  )

for (const [code, { name, locales, messages }] of languages()) {
  t.test(`${name} has every message, with its placeholders and plural forms`, async (t) => {
    t.strictSame(shapes(messages), shapes(english))
    const rules = new Intl.PluralRules(code)
    const needed = [...new Set(Array.from({ length: 200 }, (_, count) => rules.select(count)))]
    const lacks = (text) => (typeof text === 'string' ? !text : needed.some((form) => !text[form]))
    t.strictSame(
      Object.keys(messages).filter((key) => lacks(messages[key])),
      [],
    )
    t.strictSame(Intl.DateTimeFormat.supportedLocalesOf(locales), locales)
  })
}

t.test('the built-in templates hold no words of their own', async (t) => {
  const folder = 'resources/pages/templates'
  const wordsIn = (file) =>
    readFileSync(join(folder, file), 'utf8')
      .replace(/<!--.*?-->|<code.*?<\/code>/gs, '')
      .replace(/ (?:aria-label|title|alt)="([^"<]*)"/g, '> $1 <x')
      .replace(/="[^"]*"/g, '')
      .replace(/<[^>]*>/g, ' ')
      .match(/\p{L}{2,}/gu) ?? []
  const found = readdirSync(folder)
    .filter((file) => file.endsWith('.html'))
    .flatMap(wordsIn)
  t.strictSame(found.sort(), ['JSON', 'Outlook', 'RSS'])
})

t.test('dates, plurals and weeks follow the region', async (t) => {
  const evening = Date.UTC(2027, 2, 2, 19, 5)
  const cases = [
    ['en', '2 March 2027', '19:05', '0 events', '1,200 events', 1],
    ['en_us', 'March 2, 2027', '7:05 PM', '0 events', '1,200 events', 0],
    ['FR', '2 mars 2027', '19:05', '0 événement', '1 200 événements', 1],
    ['de', '2. März 2027', '19:05', '0 Termine', '1.200 Termine', 1],
  ]
  for (const [tag, ...expected] of cases) {
    const locale = findLocale(tag)
    const texts = [locale.date(evening, 'long'), locale.date(evening, 'time')]
    texts.push(locale.count('count-events', 0), locale.count('count-events', 1200))
    t.strictSame([...texts.map((text) => text.replace(/\s/g, ' ')), locale.firstWeekday], expected, tag)
  }
  t.equal(localeFor('tlh', '../en', undefined).tag, 'en')
  t.equal(localeFor('en').say('by', '{0} $& {1}'), 'By {0} $& {1}')
})
