import fc from 'fast-check'
import { SaxesParser } from 'saxes'
import { loadSanitiser, safeLink, textToHtml } from '#services/markup/sanitise'
import t from '../../support/tap.js'

const sanitise = await loadSanitiser()
const REL = 'rel="nofollow noopener noreferrer"'

t.test('markup that is safe stays, and the rest goes', async (t) => {
  const cases = [
    ['<P>caf&eacute; <B>R&D<br></P>', '<p>café <b>R&amp;D<br /></b></p>'],
    ['a<script>run()</script><style>b{}</style><iframe src="https://a.example/"></iframe><!-- c -->', 'a'],
    ['<p onclick="run()" style="color:red" id="main" class="notice">a</p>', '<p>a</p>'],
    [
      '<a href="https://a.example/?b&c" target="_top" rel="me">a</a>',
      `<a href="https://a.example/?b&amp;c" ${REL}>a</a>`,
    ],
    ['<a href=" JaVa&#9;Script:run()">a</a><a href="data:text/html,b">b</a>', '<a>a</a><a>b</a>'],
    ['<a href="/admin">a</a>', '<a>a</a>'],
    ['<a href="b">a</a>', `<a href="https://a.example/c/b" ${REL}>a</a>`, { baseUrl: 'https://a.example/c/d' }],
    ['<span class="h-card notice">a</span>', '<span class="h-card">a</span>'],
    ['<img src="https://a.example/i.png">', ''],
    [
      '<img src="https://a.example/i.png" onerror="run()">',
      '<img src="https://a.example/i.png" alt="" />',
      { images: true },
    ],
    ['<img src="data:image/svg+xml,a">', '', { images: true }],
    ['<form><input><button>a</button></form><svg onload="run()"/>', 'a'],
    [`${'<b>'.repeat(100_000)}a &lt; b`, 'a &lt; b'],
  ]
  for (const [html, expected, options] of cases) t.equal(sanitise(html, options), expected, html.slice(0, 60))
})

t.test('only links that run nothing are safe', async (t) => {
  for (const link of ['https://a.example/', 'mailto:a@a.example', 'webcal://a.example/c.ics'])
    t.equal(safeLink(link), link)
  for (const link of ['javascript:run()', '\x01java\nscript:run()', 'file:///a', 'b', '', undefined]) {
    t.equal(safeLink(link), undefined)
  }
  t.equal(safeLink('b', 'javascript://a/'), undefined)
})

t.test('plain text keeps its signs and lines', async (t) => {
  t.equal(textToHtml('a <b>\r\n& c'), 'a &lt;b&gt;<br />\n&amp; c')
})

t.test('any tag soup becomes well-formed XML with no script in it', async (t) => {
  const names = ['a', 'p', 'br', 'img', 'ol', 'li', 'td', 'span', 'script', 'svg', 'textarea', 'xmp', 'title', 'iframe']
  const unit = fc.constantFrom(
    ...names.flatMap((name) => [`<${name}>`, `<${name} `, `</${name}>`]),
    ...[
      '>',
      '/>',
      '"',
      '<',
      '&',
      '&nbsp;',
      '&#1;',
      '\0',
      '<!--',
      '-->',
      '<![CDATA[',
      ']]>',
      'start ',
      'class ',
      'title ',
    ],
    ...['href="javascript:run()" ', 'href="https://a.example/" ', 'src="https://a.example/" ', 'onload="run()" '],
  )
  const property = fc.property(fc.string({ unit, maxLength: 25, size: 'max' }), (html) => {
    const found = []
    const parser = new SaxesParser()
    parser.on('opentag', ({ name, attributes }) => found.push(name, ...Object.keys(attributes), attributes.href))
    parser.write(`<div>${sanitise(html, { images: true })}</div>`).close()
    return !found.some((name) => /^(script|svg|iframe|textarea|xmp|onload|javascript:.*)$/.test(name))
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 2000 }))
})
