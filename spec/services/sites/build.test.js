import { build, buildPage, SMALL_SITE } from '../../support/sites.js'
import t from '../../support/tap.js'

const doubling = Array.from({ length: 40 }, (_, n) => `<d${n}><d${n + 1}/><d${n + 1}/></d${n}>`).join('')

const MISTAKES = [
  ['bad XML', '\n <b></i>', /^p\.html, line 2, column 5: found <\/i>/],
  ['a bad date', '', /^p\.html, line 1, column 38: "2024-02-30" is not a date/, { header: '<date>2024-02-30</date>' }],
  ['a missing file', '\n<include file="./no.xml"/>', /^p\.html, line 2, column 1: there is no file no\.xml/],
  ['a file outside the tree', '<include file="../package.json" raw="true"/>', /there is no file \.\.\/package\.json/],
  ['a bad filter', '<documents filter="by=Ann"/>', /^p\.html, line 1, column 48: expected NAME='value'/],
  ['a feed outside the site', '<documents rss="../x.rss" type="post"/>', /is not that of a file in the site/],
  ['a function that calls itself', '<f/>', /^p\.html, line 1.*nested deeper/, { header: '<f a=""><f/><f/></f>' }],
  ['a document that lists itself', '<documents/>', /nested deeper|too deep/],
  ['an output that doubles again and again', '<d0/>', /^p\.html, line 1.*passes the limit/, { header: doubling }],
  [
    'bad BibTeX',
    '',
    /^r\.bib, line 2, column 1: this entry/,
    { header: '<bib-files>r.bib</bib-files>', packages: ['writing'], files: { 'r.bib': '\n@book{a, title = {x}' } },
  ],
]

for (const [mistake, body, message, given] of MISTAKES) {
  t.test(`${mistake} is named with its place, and spoils only its page`, async (t) => {
    const { errors, page, pages } = buildPage(body, {
      ...given,
      files: { 'q.html': '<page><doc href="p">P</doc></page>', ...given?.files },
    })
    t.match(errors, [message])
    t.strictSame([page, pages['q.html']], [undefined, '<a href="~/p.html">P</a>'])
  })
}

t.test('a mistake in a post does not spoil the lists that show it', async (t) => {
  const files = { 'posts/c.html': '<post keywords="x"><print-date>soon</print-date></post>' }
  const { page, pages, errors } = buildPage('<documents type="post"/>', { files })
  t.strictSame([errors.length, 'posts/c.html' in pages], [1, false])
  for (const list of [page, pages['kw_x.html'], pages['kw_x.rss']]) t.match(list, '~/posts/a.html')
})

t.test('pages are made for keywords and months, other files are copied, and litter is left out', async (t) => {
  const others = ['a.png', 'a.md', 'a.html~', '.#a.html', '.a.html.swp', 'posts/.DS_Store', '.git/HEAD', 'Makefile']
  const files = {
    ...SMALL_SITE,
    ...Object.fromEntries(others.map((name) => [name, ''])),
    'no.html': '<page published="0"/>',
  }
  t.equal(
    build(files).paths.join(' '),
    '2024_03.html 2024_04.html a.md a.png index.html kw_x.html kw_x.rss kw_y.html kw_y.rss posts/a.html posts/b.html',
  )
  t.strictSame(build(files, { only: 'b' }).paths, ['posts/b.html'])
  t.equal(build(files, { publishOnly: "type='page'" }).paths.join(' '), 'a.md a.png index.html no.html')
})

t.test("patterns are OCaml's, and see paths that start with ./", async (t) => {
  const config = String.raw`{ ignored: ["\\./\\(a\\|b\\)\\.txt$", "\\./(c)"], not_documents: [".*raw"] }`
  const files = Object.fromEntries(
    ['a.txt', 'b.txt', 'c.txt', '(c).txt', 'x/a.txt', 'raw.html'].map((name) => [name, '']),
  )
  t.strictSame(build({ ...files, '.stog/config': config }).paths, ['c.txt', 'raw.html', 'x/a.txt'])
})

t.test('a configuration that cannot be read is refused with its place', async (t) => {
  t.throws(() => build({ '.stog/config': '{\n ignored ["a"] }' }), /\.stog\/config, line 2, column 10: expected :/)
})

t.test('no path or keyword leads out of the output folder', async (t) => {
  const { paths, errors } = build({ 'a.html': '<page path="../a.html"/>', 'b.html': '<page keywords="/../../x"/>' })
  t.strictSame(paths, ['b.html', 'kw_-..-..-x.html', 'kw_-..-..-x.rss'])
  t.match(errors, [/^a\.html, line 1, column 1: the path/])
})

t.test('the same sources give the same bytes', async (t) => {
  const [one, other] = [1, 2].map((now) => buildPage('<section title="S"/><section title="S"/>', { now }))
  t.strictSame(one.pages, other.pages)
  t.equal(new Set(one.page.match(/id="\w{4}(-\w{4}){3}"/g)).size, 2)
})

t.test('the sitemap lists the documents that do not opt out', async (t) => {
  const { pages } = build(
    { 'a.html': '<page sitemap-priority="1"/>', 'b.html': '<page in-sitemap="false"/>' },
    { packages: ['sitemap'] },
  )
  t.strictSame(pages['sitemap.xml'].match(/<url>.*<\/url>/g), [
    '<url><loc>~/a.html</loc><lastmod>1970-01-01T00:00:00Z</lastmod><changefreq>always</changefreq><priority>1</priority></url>',
  ])
})

const WARNINGS = [
  ['a program is not run', '<exec>ls</exec><exec>pwd</exec>', /<exec> is not run/],
  ['a plugin is off', '<note>a</note><note>b</note>', /add --package stog-writing/],
  ['a plugin is unknown', '', /the plugin stog-rdf is not known/, { packages: ['stog-rdf'] }],
  [
    'a link is broken',
    '<a href="no.pdf"/><a href="no.pdf"/><a href="posts/a.html"/>',
    /the link to \/no\.pdf leads nowhere/,
  ],
  [
    'a page takes the place of a file',
    '',
    /replaces the file a\.txt/,
    { files: { 'a.txt': '', 'q.html': '<page path="a.txt"/>' } },
  ],
  ['an id is repeated', '<i id="a"/><b id="a"/>', /the id "a" is used twice/],
]

for (const [cause, body, message, given] of WARNINGS) {
  t.test(`there is one warning when ${cause}`, async (t) => {
    const { warnings, errors } = buildPage(body, { ...given, files: { 'next.png': '', ...given?.files } })
    t.strictSame([errors, warnings.length], [[], 1])
    t.match(warnings[0], message)
  })
}
