const STYLE = '<link rel="stylesheet" type="text/css" href="<site-url/>/style.css"/>'
const TITLE = '<if site-title=""><doc-title/><dummy_><site-title/> : <doc-title/></dummy_></if>'
const PAGE_TITLE = '<div class="page-title"><doc-title/></div>'
const DATE = '<div class="date"><doc-date/></div>'

const optional = (name: string, markup: string): string => `<if ${name}=""><dummy_/>${markup}</if>`

const html = (title: string, head: string, body: string): string => `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>${title}</title>
${head}
</head>
<body>
<div id="page">
${body}
</div>
</body>
</html>
`

const page = (head = '', header = ''): string =>
  html(
    TITLE,
    `<default-style/>${STYLE}${head}`,
    `<div id="header">${PAGE_TITLE}${header}</div>\n${optional('doc-date', DATE)}\n<doc-body/>`,
  )

const softwarePage = (title: string, header: string, body: string, active?: string): string =>
  html(
    title,
    `${STYLE}\n<link rel="alternate" type="application/rss+xml" title="News" href="<site-url/>/news.rss"/>`,
    `<include file="sw-menubar.tmpl"${active ? ` navbar-${active}="active"` : ''}/>
<div id="header">${header}</div>
<div id="page-body">${body}</div>`,
  )

const words = (label: string, rule: string): string =>
  `<div class="bloc-keywords">${label}: <div class="keywords"><${rule}/></div></div>`

const titled = (title: string): string => `<!DOCTYPE html>\n<include file="page.tmpl" doc-title="${title}"/>`

const MATHJAX = `
<script>MathJax = { tex: { inlineMath: [['$', '$'], ['\\\\(', '\\\\)']] } }</script>
<script src="https://cdn.jsdelivr.net/npm/mathjax@3/es5/tex-chtml.js" async="async"></script>`

/** The templates that a site gets unless it has its own. Their classes are those that Stog sites' styles expect. */
export const DEFAULT_TEMPLATES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    page: page(),
    article: page(
      MATHJAX,
      optional('subtitle', '<div class="page-subtitle"><subtitle/></div>') +
        optional('authors', '<div class="authors"><authors/></div>'),
    ),
    'by-keyword': titled("Posts for keyword '<doc-title/>'"),
    'by-topic': titled("Posts for topic '<doc-title/>'"),
    'by-month': titled('Posts of <doc-title/>'),
    keyword: '<span itemprop="keywords"><keyword/></span>',
    topic: '<span itemprop="keywords"><topic/></span>',
    'doc-list': `${optional(
      'alt-link',
      '<div class="rss-button"><a href="<alt-link/>"><img src="rss.png" alt="Feed"/></a></div>',
    )}<items/>`,
    'doc-in-list': `<div class="doc-item">
<div class="doc-item-title"><link itemprop="url" href="<doc-url/>"/><a href="<doc-url/>"><doc-title/></a></div>
${DATE}
<div class="doc-intro"><doc-intro/> <a href="<doc-url/>"><img src="<site-url/>/next.png" alt="Read on"/></a></div>
</div>
`,
    rss: `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
<channel>
<title>${TITLE}</title>
<link><site-url/></link>
<description><late-cdata><site-description/></late-cdata></description>
${optional('site-email', '<managingEditor><site-email/></managingEditor>')}
<doc-body/>
</channel>
</rss>
`,
    'rss-item': `<item>
<title><doc-title/></title>
<link><doc-url/></link>
<description><late-cdata><doc-intro/></late-cdata></description>
${optional('doc-date', '<pubDate><doc-date format="rfc822"/></pubDate>')}
<guid isPermaLink="true"><doc-url/></guid>
</item>
`,
    'sw-page': softwarePage(TITLE, PAGE_TITLE, '<doc-body/>'),
    'sw-post': softwarePage(
      TITLE,
      PAGE_TITLE,
      `${DATE}<doc-body/><div class="doc-keywords">${words('Topics', 'doc-topics')}${words('Keywords', 'doc-keywords')}</div>`,
      'blog',
    ),
    ocamldoc: softwarePage('<doc-title/>', '', '<doc-body/>', 'doc'),
    'sw-menubar': `<div class="navbar"><div class="navbar-inner"><ul class="nav">
<li class="<navbar-home/>"><doc href="/index.html"/></li>
<li class="<navbar-download/>"><doc href="download">Download/Install</doc></li>
<li class="<navbar-doc/>"><doc href="doc"/></li>
<li class="<navbar-blog/>"><doc href="blog">Blog</doc></li>
<li class="<navbar-about/>"><doc href="about">?</doc></li>
</ul></div></div>`,
    block: '<div class="<class/>" id="<id/>"><div class="title"><title/></div></div>',
    'bib-entry': `[<bib-entry-rank/>] ${['author', 'title', 'journal', 'booktitle', 'publisher', 'year']
      .map((field) =>
        optional(
          `bib-entry-${field}`,
          `<span class="bib-entry-${field}"><bib-entry-${field}/>${field === 'author' ? ':' : '.'} </span>`,
        ),
      )
      .join('')}`,
  }).map(([name, text]) => [`${name}.tmpl`, text]),
)
