import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DomUtils, parseDocument } from 'htmlparser2'
import { buildSite } from '#services/sites/build'
import { folderTree } from '#services/sites/folder'
import { corpusPath, needsCorpus } from '../../support/corpus.js'
import t from '../../support/tap.js'

const filesIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => /\.(html|rss)$/.test(name))

t.test('a handbook with sections, notes, a bibliography and news is built as it should be', async (t) => {
  const folder = 'spec/fixtures/sites/handbook'
  const { files, problems } = buildSite([folderTree(join(folder, 'source'))])
  const expected = filesIn(join(folder, 'expected')).map((name) => [
    name,
    readFileSync(join(folder, 'expected', name), 'utf8'),
  ])
  t.strictSame(Object.fromEntries([...files].map(([name, { text }]) => [name, text])), Object.fromEntries(expected))
  t.strictSame(problems, [])
})

/** The words of a page, without the date of its build. */
function wordsOf(html) {
  const page = parseDocument(html, { recognizeSelfClosing: true, recognizeCDATA: true })
  for (const node of DomUtils.findAll(({ name }) => name === 'script' || name === 'style', page))
    DomUtils.removeElement(node)
  return DomUtils.textContent(page)
    .replace(/\s/g, '')
    .replace(/Generatedon\w+,\d{4}(at\d+h\d\d)?/, '')
}

const REAL_SITES = [
  ['xtmpl', [], 39],
  ['ocaml-rdf', ['writing', 'disqus'], 19],
  ['higlo', [], 14],
  ['vlmc', ['writing', 'disqus', 'rel-href'], 2],
]

for (const [name, packages, count] of REAL_SITES) {
  t.test(`the pages of ${name} read as those that Stog built`, needsCorpus, async (t) => {
    const read = (...path) => readFileSync(corpusPath('sites', name, ...path), 'utf8')
    const skipped = read('skip.txt')
      .match(/^[^:\n]+/gm)
      .map((page) => new RegExp(`^${page.replace('*', '.*')}$`))
    const pages = filesIn(corpusPath('sites', name, 'expected')).filter(
      (page) => page.endsWith('.html') && !skipped.some((skip) => skip.test(page)),
    )
    const { files } = buildSite([folderTree(corpusPath('sites', name, 'source'))], { packages })
    t.equal(pages.length, count)
    t.strictSame(
      pages.filter((page) => wordsOf(files.get(page)?.text ?? '') !== wordsOf(read('expected', page))),
      [],
    )
  })
}
