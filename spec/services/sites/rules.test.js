import { buildPage } from '../../support/sites.js'
import t from '../../support/tap.js'

const WRITING = { packages: ['writing'] }

/** A behaviour, the body of p.html, its output, and what else the site has or gives. */
const CASES = [
  [
    'a page knows its title, its site and its address',
    '<doc-title/> of <site-title/> at <doc-url/>',
    'P of Home at ~/p.html',
  ],
  [
    'doc links to a document, with its title',
    '<doc href="/index"/><doc href="a" quotes="true"/>',
    '<a href="~/">Home</a><a href="~/posts/a.html">"A"</a>',
  ],
  ['page sees only pages', '<page href="a">x</page>', '<span class="unknown-ref">??</span>', { errors: 1 }],
  ['doc links to an id', '<doc href="b#k"/>', '<a href="~/posts/b.html#k">B</a>'],
  [
    'a definition with attributes is a function',
    '<hi/> <hi to="Bo">!</hi>',
    'Hi all Hi Bo!',
    { header: '<hi to="all">Hi <to/><contents/></hi>' },
  ],
  [
    'a definition without attributes is a constant',
    '<hi>x</hi>',
    '[<contents/>]',
    { header: '<hi>[<contents/>]</hi>' },
  ],
  ['if takes an unbound name as empty, and passes over text', '<if who="">no<b>1</b><i>2</i></if>', '<b>1</b>'],
  ['if counts a comment as a child', '<if doc-type="post"><!-- c --><b>1</b></if>', '<b>1</b>'],
  [
    'include binds its attributes and contents',
    '<include file="box.tmpl" tone="red">x</include>',
    '<div class="red">x</div>',
    { files: { '.stog/templates/box.tmpl': '<div class="&lt;tone/&gt;"><contents/></div>' } },
  ],
  ["include copies an element's children", '<include href="b#k" subs-only="true"/>', 'kay'],
  [
    'icode shows code in a line',
    '<icode>a &lt; b</icode>',
    '<span class="icode"><span class="hl std">a &lt; b</span></span>',
  ],
  [
    'image floats, with a legend',
    '<image src="i.png" float="left">cap</image>',
    '<div class="img-float-left"><img class="img" src="i.png" width=""/><div class="legend">cap</div></div>',
  ],
  ['list separates its children', '<list sep=", "><b>1</b><b>2</b></list>', '<b>1</b>, <b>2</b>'],
  [
    'as-cdata shows source, or a result if it is deferred',
    '<as-cdata><doc-title/></as-cdata> <as-cdata defer_="1"><doc-title/></as-cdata>',
    '&lt;doc-title/&gt; P',
  ],
  [
    'a date has a default and a chosen format',
    '<doc-date doc-path="a"/>; <doc-date doc-path="a" format="%D.%M.%Y %d"/>',
    'March 5, 2024; 05.03.2024 %d',
  ],
  [
    'keywords link to their pages',
    '<doc-keywords doc-path="a"/>',
    '<a href="~/kw_x.html"><span itemprop="keywords">x</span></a>, <a href="~/kw_y.html"><span itemprop="keywords">y</span></a>',
  ],
  ['the intro ends at sep_', '<doc-intro doc-path="a"/> <doc-body doc-path="a"/>', 'one onetwo'],
  ['a list is newest first', '<documents type="post" tmpl="t.tmpl"/>', '<b>B</b><b>A</b>'],
  [
    'a list is turned round before it is cut short',
    '<documents type="post" tmpl="t.tmpl" reverse="false" max="1"/>',
    '<b>A</b>',
  ],
  ['a list is filtered', '<documents type="post" tmpl="t.tmpl" filter="!by=\'Ann\'"/>', '<b>B</b>'],
  [
    'archive-tree counts the months',
    '<archive-tree/>',
    '<ul><li>2024<ul><li><a href="~/2024_04.html">April</a>(1)</li><li><a href="~/2024_03.html">March</a>(1)</li></ul></li></ul>',
  ],
  [
    'sections are numbered, and links to them show the number',
    '<doc href="#t"/><section id="s" title="S"><subsection id="t" title="T"/></section>',
    '<a href="~/p.html#t">1.1</a><div class="section"><div aria-level="1" class="section-title" id="s" role="heading">1. S</div><div class="subsection"><div aria-level="2" class="subsection-title" id="t" role="heading">1.1. T</div></div></div>',
  ],
  [
    'toc lists sections, which need not be numbered',
    '<prepare-toc><toc/><section id="s" title="S"/></prepare-toc>',
    '<ul class="toc"><li class="toc-section"><a href="~/p.html#s">S</a></li></ul><div class="section"><div aria-level="1" class="section-title" id="s" role="heading">S</div></div>',
    { header: '<section-counter>false</section-counter>' },
  ],
  [
    'a block is numbered, and can be linked to',
    '<block id="f" label="Fig" counter-name="f" title="Cat"><p><title/></p></block><block href="f"/>',
    '<p>Fig 1: Cat</p><a href="~/p.html#f">Fig 1</a>',
  ],
  [
    'cut-doc makes a page of a section',
    '<cut-doc tag="section"><section id="s" title="S">x</section></cut-doc>',
    '<div class="cutlink section"><a href="~/p-s.html">S</a></div>',
    { also: { 'p-s.html': 'x' } },
  ],
  [
    'one language is built at a time',
    '<fr>le</fr><en>on</en> <doc-date doc-path="a"/>',
    'le mardi 5 mars 2024',
    { language: 'fr' },
  ],
  [
    'the software module quotes titles',
    '<sw-page href="a"/>',
    '<a href="~/posts/a.html">"A"</a>',
    { header: '<use>software</use>' },
  ],
  [
    'notes are numbered',
    '<prepare-notes>a<note>n</note><notes/></prepare-notes>',
    'a<sup class="footnote-link" id="source_note_1"><a href="#target_note_1">1</a></sup><div class="notes"><div class="note" id="target_note_1"><sup><a href="#source_note_1">1</a></sup> n</div></div>',
    WRITING,
  ],
  [
    'citations show the ranks of sorted entries',
    '<cite href="z,y"/><bibliography/>',
    '<a href="~/p.html#bibentry_z">2</a>, <a href="~/p.html#bibentry_y">1</a><div class="bib-entry" id="bibentry_y"/><div class="bib-entry" id="bibentry_z"/>',
    {
      packages: ['stog_writing'],
      header: '<bib-files>r.bib</bib-files>',
      files: { 'r.bib': '@book{z, title = {Z}} @book{y, title = {Y}}', '.stog/templates/bib-entry.tmpl': '' },
    },
  ],
  [
    'a paragraph gets an id from its text',
    '<p>Été, 2 ans!</p>',
    '<p id="t2ans"><a class="paragraph-url" href="#t2ans"><img alt="" src="~/paragraph-url.png"/></a>Été, 2 ans!</p>',
    WRITING,
  ],
  [
    'a function passes its contents on to another',
    '<f>x</f>',
    '<b><i>x</i></b>',
    { header: '<f a=""><b><g><contents/></g></b></f><g a=""><i><contents/></i></g>' },
  ],
  [
    "a document's definition beats its module's, which beats the site's",
    '<a/><b/><c/>',
    '123',
    {
      header: '<use>m</use><a>1</a>',
      definitions: ['b:x', 'c:3'],
      files: { '.stog/modules/m.stm': '<module><a>x</a><b>2</b></module>' },
    },
  ],
  [
    'attributes are sorted, escaped once, and the last of a name wins',
    '<a title="1" href="http://x/?a&amp;amp;b" title="2"/>',
    '<a href="http://x/?a&amp;b" title="2"/>',
  ],
  ['a script is not escaped', '<script>a &lt; b</script>', '<script>a < b</script>'],
  [
    'with an HTML doctype, only void elements close themselves',
    '<br/><i/>',
    '<!DOCTYPE html><br/><i></i>',
    { files: { '.stog/templates/page.tmpl': '<!DOCTYPE html><doc-body/>' } },
  ],
  [
    'a blank value is empty, and a defer_ that is no number is ignored',
    '<list sep=" " defer_="x"><b/><i/></list>',
    '<b/><i/>',
  ],
  ['as-xml parses text', '<as-xml>&lt;doc-title/></as-xml>', 'P'],
  [
    'a date keeps its offset',
    '<doc-datetime/>; <doc-date format="rfc822"/>',
    'March 5, 2024 at 9h05; Tue, 05 Mar 2024 09:05:00 +0200',
    { header: '<datetime>2024-03-05T09:05:00+02:00</datetime>' },
  ],
  ['posts know their neighbours', '<next doc-path="a"/><next doc-path="b"/>', '<a href="~/posts/b.html">B</a>'],
  [
    'doc-navpath lists the folders above',
    '<doc-navpath doc-path="a" with-root="/index">/</doc-navpath>',
    '<a href="~/">Home</a>/posts',
  ],
  [
    'a list is sorted by a rule',
    '<documents sort="doc-title" reverse="false" tmpl="t.tmpl"/>',
    '<b>A</b><b>B</b><b>Home</b><b>P</b>',
  ],
  [
    "a filter's operator takes all to its right",
    `<documents type="post" tmpl="t.tmpl" filter="by='no' &amp; by='' | by='Ann'"/>`,
    '',
  ],
  [
    'a list makes a second document',
    '<documents type="post" tmpl="t.tmpl" max="1" alt-doc-path="l.html" alt-doc-type="page" alt-doc-in-list-tmpl="t.tmpl" list-tmpl="l.tmpl"/>',
    '~/l.html',
    { files: { '.stog/templates/l.tmpl': '<alt-link/>' }, also: { 'l.html': '<b>B</b>' } },
  ],
  ['an unknown id keeps its link', '<doc href="b#no"/>', '<a href="~/posts/b.html#no">??</a>', { errors: 1 }],
  [
    'a reference that fits two documents is an error',
    '<doc href="a"/>',
    '<span class="unknown-ref">??</span>',
    { errors: 1, files: { 'a.html': '<page/>' } },
  ],
  [
    'late-inc copies finished links',
    '<p id="x"><doc href="a"/></p><late-inc href="#x" subs-only="true"/>',
    '<p id="x"><a href="~/posts/a.html">A</a></p><a href="~/posts/a.html">A</a>',
  ],
  [
    'links follow ids into a page that was cut',
    '<doc href="#i">go</doc><cut-doc tag="section" insert-link="false"><section id="s" title="S"><i id="i"/><next-path/></section><section id="t" title="T"/></cut-doc>',
    '<a href="~/p-s.html#i">go</a>',
    { also: { 'p-s.html': '<i id="i"/>/p-t.html' } },
  ],
  ['a block keeps a real label', '<block title="T"><label for="x">L</label></block>', '<label for="x">L</label>'],
  [
    'an equation in a lemma has its own number',
    '<math:equation>a</math:equation><math:lemma><math:equation id="e">b</math:equation></math:lemma><math:equation href="e"/>',
    '<span class="equation"><span class="contents">$a$</span><span class="title">(1)</span></span><div class="lemma"><div class="title">Lemma 1</div><div class="contents"><span class="equation" id="e"><span class="contents">$b$</span><span class="title">(2)</span></span></div></div><a href="~/p.html#e">(2)</a>',
    { header: '<use>math</use>' },
  ],
  [
    'columns are a table',
    '<n-columns><c>1</c><c>2</c></n-columns>',
    '<table class="n-columns"><tr><td class="n-columns column-0">1</td><td class="n-columns column-1">2</td></tr></table>',
  ],
  [
    "an SVG's ids get a prefix",
    '<prefix-svg-ids prefix="p"><svg><g id="a"/><use href="#a"/></svg></prefix-svg-ids>',
    '<svg><g id="pa"/><use href="#pa"/></svg>',
  ],
  [
    'code is highlighted',
    '<hcode lang="js">let a</hcode>',
    '<pre class="code-js"><span class="hl kwa">let</span><span class="hl std"> a</span></pre>',
  ],
  [
    'code in an unknown language is plain',
    '<hcode lang="nope">a</hcode>',
    '<pre class="code-nope"><span class="hl std">a</span></pre>',
  ],
  [
    'a formula becomes MathML',
    '<latex>$x$</latex>',
    '<math xmlns="http://www.w3.org/1998/Math/MathML"><mi>x</mi></math>',
  ],
  [
    'langswitch links to the other languages',
    '<langswitch/>',
    '<a href="~/p.html.en"><img alt="en" src="~/en.png" title="en"/></a>',
    { language: 'fr' },
  ],
  [
    'the configuration turns a step off',
    'a<sep_/>',
    'a<sep_/>',
    { files: { '.stog/config': '{levels: [{module: "base", levels: [("clean", [])]}]}' } },
  ],
  [
    'the markdown plugin reads its text',
    '<markdown># A b</markdown>',
    '<h1 id="Ab">A b</h1>\n',
    { packages: ['stog.markdown'] },
  ],
  [
    'disqus gives its template',
    '<comments/>',
    'talk',
    { files: { '.stog/config': 'packages = ["stog.disqus"] (* old *)', '.stog/templates/disqus.tmpl': 'talk' } },
  ],
  [
    'rel-href shortens links to the page itself',
    '<i id="x"/><doc href="#x"/>',
    '<i id="x"/><a href="#x">P</a>',
    { packages: ['stog_rel_href'] },
  ],
  [
    'multi-doc splits a document',
    '<doc href="m/one"/>',
    '<a href="~/m/one.html">M</a>',
    {
      packages: ['stog.multi-doc'],
      files: {
        'm.html': '<multi title="M" by="Bo"><page id="one"><by/></page><contents type="page">own</contents></multi>',
      },
      also: { 'm/one.html': 'Bo', 'm.html': 'own' },
    },
  ],
  [
    'BibTeX is read as reference managers write it',
    '<cite href="k"><bib-entry-author/>|<bib-entry-title/>|<bib-entry-journal/>|<bib-entry-year/>|<bib-entry-url/>|<bib-entry-isbn/></cite>',
    '<a href="~/p.html#bibentry_k">Müller, Jérôme and Ng, A.|The DNA of x &amp; y|Acta B|2020|http://a/~b_c|</a>',
    {
      ...WRITING,
      header: '<bib-files>r.bib</bib-files>',
      files: {
        'r.bib': String.raw`% Encoding: UTF-8
@string{j = "Acta"}
@Article{k, AUTHOR = {M{\"u}ller, J\'{e}r{\^o}me and Ng, A.}, title = {The {{DNA}} of \emph{x} \& y}, journal = j # " B", year = 2020, url = {http://a/~b_c},}
@Comment{jabref-meta: databaseType:bibtex;}`,
      },
    },
  ],
  ['an unknown citation leaves its children', '<cite href="no">text</cite>', 'text', { ...WRITING, errors: 1 }],
]

for (const [behaviour, body, output, { errors = 0, also = {}, ...given } = {}] of CASES) {
  t.test(behaviour, async (t) => {
    const site = buildPage(body, given)
    t.equal(site.page, output)
    t.equal(site.errors.length, errors, site.errors.join() || 'no errors')
    for (const [path, text] of Object.entries(also)) t.equal(site.pages[path], text)
  })
}
