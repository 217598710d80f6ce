import { build } from '../../support/sites.js'
import t from '../../support/tap.js'

const SITE = {
  '.stog/config': '{ documents: [".*\\\\.md$"], packages: ["writing"] }',
  '.stog/config-writing': '{ automatic_ids: { default: false } }',
  '.stog/templates/page.tmpl': '<doc-body/>',
  'about.md': '---\ntitle: About\n---\n',
  'posts/club rules.md': '',
  'posts/e\u0301te\u0301.md': '',
  'posts/Hall.JPG': '',
  'posts/r.bib': '@book{x, title = {X}}',
}

const post = (header, body = '') => `---\ntype: post\n${header}\n---\n${body}`
const buildPost = (text, files, options) => build({ ...SITE, 'posts/p.md': text, ...files }, options)

const CASES = [
  ['a link to a source is a link to its page', '[x](../about.md#top)', '<p><a href="~/about.html#top">x</a></p>'],
  [
    'a link is encoded once',
    '[x](club%20rules.md) [x](<club rules.md>)',
    '<p><a href="~/posts/club%20rules.html">x</a> <a href="~/posts/club%20rules.html">x</a></p>',
  ],
  ['names are compared as NFC', '[x](été.md)', '<p><a href="~/posts/%C3%A9t%C3%A9.html">x</a></p>'],
  [
    'ordinary HTML works',
    'a<br>b & c <input required> <cite>Book</cite>',
    '<p>a<br/>b &amp; c <input required=""/> <cite>Book</cite></p>',
  ],
  [
    'front matter does not replace HTML of the same name',
    post('summary: S', '<section><summary>x</summary><summary/></section>'),
    '<section><summary>x</summary>S</section>',
  ],
  [
    'rules work, except in code',
    'See <doc href="about"/> `<doc-title/>`',
    '<p>See <a href="~/about.html">About</a> <code>&lt;doc-title/&gt;</code></p>',
  ],
  [
    'citations work',
    post('bib-files: r.bib', 'a <cite href="x"/>'),
    '<p>a <a href="~/posts/p.html#bibentry_x">1</a></p>',
  ],
  ['headings get ids', '## A b!\n## A b!', '<h2 id="a-b">A b!</h2>\n<h2 id="a-b-1">A b!</h2>'],
  [
    'a fence is highlighted',
    '```js\n1\n```',
    '<pre><code class="language-js"><span class="hl num">1</span><span class="hl std">\n</span></code></pre>',
  ],
  ['a BOM and CRLF are read, and a title is text', '\ufeff---\r\ntitle: 2027.10\r\n---\r\n<doc-title/>', '2027.10'],
  ['a title is never markup', post('title: <b> & <doc-url/>', '<doc-title/>'), '&lt;b&gt; &amp; &lt;doc-url/&gt;'],
  ['a date keeps its time', post('date: 2027-03-02 19:30', '<doc-datetime/>'), 'March 2, 2027 at 19h30'],
  ['without a title, the first heading is one', '# Hi\n\n<doc-title/>', '<h1 id="hi">Hi</h1>\nHi'],
  ['empty front matter and empty values are read', post('keywords:\ndate:', 'a'), '<p>a</p>'],
]

for (const [behaviour, text, output] of CASES) {
  t.test(behaviour, async (t) => {
    const { pages, errors } = buildPost(text)
    t.strictSame([pages['posts/p.html']?.trim(), errors], [output, []])
  })
}

const MISTAKES = [
  ['a colon in a title', post('title: Blitz: round 2'), /^posts\/p\.md, line 3, column \d+: .*add quotes/],
  ['a bad date', post('date: 2 March'), /^posts\/p\.md, line 3, column 1: "2 March" is not a date/],
  ['front matter with no end', '---\ntitle: A\n', /^posts\/p\.md, line 1, column 1: the front matter is never closed/],
  [
    'a name in the wrong case',
    post('title: A', 'a\n\nb\nc ![](hall.jpg)'),
    /^posts\/p\.md, line 8, column 7: .*has \/posts\/Hall\.JPG/,
  ],
  ['a bad reference', 'a\n\nSee <doc href="no"/>', /^posts\/p\.md, line 3, column 5: there is no document "no"/],
  ['a path outside the site', post('path: ../x.html'), /^posts\/p\.md, line 3, column 1: the path/],
]

for (const [mistake, text, message] of MISTAKES) {
  t.test(`${mistake} is reported with its place`, async (t) => {
    const { errors } = buildPost(text)
    t.equal(errors.length, 1)
    t.match(errors[0], message)
  })
}

const BLOG = { 'blog.md': '<documents type="post" rss="index.rss"/>' }

for (const line of ['draft: true', 'published: false']) {
  t.test(`a post with ${line} is nowhere, except in a preview`, async (t) => {
    const text = post(`title: Secret\ndate: 2027-03-02\nkeywords: secret\n${line}`)
    t.notMatch(JSON.stringify(buildPost(text, BLOG).pages), /secret|p\.html|2027/i)
    t.match(buildPost(text, BLOG, { showsDrafts: true }).pages['blog.html'], 'Secret')
  })
}

t.test("lists and feeds show a future post's intro, with its image", async (t) => {
  const { pages } = buildPost(post('date: 2999-01-01', '![](Hall.JPG)\n\n<!--more-->\n\nLater'), BLOG)
  t.match(pages['blog.html'], '<img alt="" src="~/posts/Hall.JPG"/>')
  t.match(pages['index.rss'], '&lt;img alt="" src="~/posts/Hall.JPG"/&gt;')
  t.notMatch(pages['blog.html'] + pages['index.rss'], 'Later')
})

t.test('keywords that differ in case share a page, whose name is safe', async (t) => {
  const { paths, pages } = buildPost(post('keywords: [Chess, AC/DC]'), { 'q.md': post('keywords: chess') })
  t.strictSame(
    paths.filter((path) => /^kw_.*html/.test(path)),
    ['kw_ac-dc.html', 'kw_chess.html'],
  )
  t.match(pages['kw_chess.html'], /q\.html.*p\.html|p\.html.*q\.html/s)
})

t.test('paragraph ids reach plain paragraphs too', async (t) => {
  const { pages } = buildPost('One *two*', {
    '.stog/config-writing': '{ automatic_ids: { default: { links: false } } }',
  })
  t.equal(pages['posts/p.html'], '<p id="Onetwo">One <em>two</em></p>\n')
})

t.test("the main document's site- keys apply to every page", async (t) => {
  const files = { 'index.md': '---\nmain: true\nsite-motto: Check\nsite-archived-docs: post\n---\n' }
  t.equal(
    buildPost(post('date: 2027-03-02', '<site-motto/><previous/>'), files).pages['posts/p.html'],
    '<p>Check</p>\n',
  )
})

t.test('tables and footnotes are read', async (t) => {
  const page = buildPost('| a |\n|---|\n| b[^1] |\n\n[^1]: Note').pages['posts/p.html']
  t.match(page, /<td>b<sup class="footnote-ref"><a href="~\/posts\/p\.html#fn1".*<li [^>]*id="fn1"><p>Note/s)
})
