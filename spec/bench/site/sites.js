// The benchmark's posts, and the starter's theme as Eleventy and Hugo need it. Each makes the posts with links to their
// neighbours, a home page, a blog and 20 keyword pages, each list with a feed. Only Turnout also makes month pages.
const WORDS = 'the club met for a long evening of quick games and everyone stayed until our hall closed at ten'.split(
  ' ',
)

function sentence(seed, length) {
  return Array.from({ length }, (_, index) => WORDS[(seed * 7 + index * index) % WORDS.length]).join(' ')
}

export function posts(count, folder) {
  const post = (n) => `---
type: post
title: Post ${n} on ${sentence(n, 3)}
date: ${new Date(Date.UTC(2020, 0, 1 + (n % 1500))).toISOString().slice(0, 10)}
keywords: [word${n % 20}, word${(n + 7) % 20}]
---
${sentence(n, 40)} **${sentence(n, 2)}** ${sentence(n + 1, 10)}.

<!--more-->

## Results

${sentence(n + 2, 60)} [a link](https://club.example/${n}) *${sentence(n, 3)}*.

- ${sentence(n, 8)}
- ${sentence(n + 1, 8)}
- ${sentence(n + 2, 8)}

## Next time

${sentence(n + 3, 80)}.

> ${sentence(n + 4, 30)}.
`
  return Object.fromEntries(Array.from({ length: count }, (_, n) => [`${folder}/post-${n}.md`, post(n)]))
}

const layout = (title, main) => `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${title} · Our club</title>
<meta name="description" content="News, dates and photos from our members."><link rel="icon" href="/icon.svg">
<link rel="stylesheet" href="/style.css"><link rel="alternate" type="application/rss+xml" href="/index.rss"></head><body>
<header class="site-header"><a class="site-title" href="/"><img src="/icon.svg" alt="">Our club</a>
<nav aria-label="Main"><a href="/blog.html">Blog</a><a href="/about.html">About</a></nav></header><main>${main}</main>
<footer class="site-footer"><span>Our club</span><a href="/index.rss">Follow by RSS</a></footer></body></html>`

const article = (date, title, body, keywords, older, newer) =>
  `<article><time>${date}</time><h1>${title}</h1>${body}<p class="keywords">${keywords}</p></article>
<nav class="neighbours"><span class="older">${older}</span><span class="newer">${newer}</span></nav>`

const card = (date, url, title, intro) =>
  `<article class="card"><time>${date}</time><h2><a class="card-link" href="${url}">${title}</a></h2>${intro}</article>`

const each = (list, body) => `{% for post in ${list} | reverse %}${body}{% endfor %}`
const cards = (list) =>
  layout(
    'Posts',
    each(
      list,
      card('{{ post.date | day }}', '{{ post.url }}', '{{ post.data.title }}', '{{ post.content | intro | safe }}'),
    ),
  )
const feed = (list) =>
  `<rss version="2.0"><channel>${each(
    list,
    `<item><title>{{ post.data.title }}</title><link>{{ post.url }}</link><pubDate>{{ post.date.toUTCString() }}</pubDate>
<description>{{ post.content | intro }}</description><guid>{{ post.url }}</guid></item>`,
  )}</channel></rss>`
const perWord = (extension, body) =>
  `---\npagination: { data: collections.words, size: 1, alias: group }\npermalink: "kw_{{ group.word }}.${extension}"\n---\n${body}`
const neighbour = (side) =>
  `{% set it = collections.places[page.url].${side} %}<a href="{{ it.url }}">{{ it.data.title }}</a>`

export const eleventyTheme = {
  'eleventy.config.mjs': `export default function (config) {
  const day = new Intl.DateTimeFormat('en', { dateStyle: 'long', timeZone: 'UTC' })
  const all = (api) => api.getFilteredByGlob('posts/*.md')
  config.addPassthroughCopy('style.css').addPassthroughCopy('icon.svg')
  config.addFilter('day', (date) => day.format(date))
  config.addFilter('intro', (html) => html.split('<!--more-->')[0])
  config.addCollection('posts', all)
  config.addCollection('places', (api) =>
    Object.fromEntries(all(api).map((post, at, posts) => [post.url, { older: posts[at - 1], newer: posts[at + 1] }])))
  config.addCollection('words', (api) => Array.from({ length: 20 }, (_, n) =>
    ({ word: 'word' + n, posts: all(api).filter((post) => post.data.keywords.includes('word' + n)) })))
  return { markdownTemplateEngine: false }
}`,
  'posts/posts.11tydata.mjs':
    "export default { layout: 'post.njk', permalink: ({ page }) => page.filePathStem + '.html' }",
  '_includes/post.njk': layout(
    '{{ title }}',
    article(
      '{{ page.date | day }}',
      '{{ title }}',
      '{{ content | safe }}',
      '{% for word in keywords %}<a href="/kw_{{ word }}.html">{{ word }}</a>{% endfor %}',
      neighbour('older'),
      neighbour('newer'),
    ),
  ),
  'index.njk': cards('collections.posts.slice(-3)'),
  'blog.njk': cards('collections.posts'),
  'feed.njk': `---\npermalink: index.rss\n---\n${feed('collections.posts')}`,
  'words.njk': perWord('html', cards('group.posts')),
  'word-feeds.njk': perWord('rss', feed('group.posts')),
}

const HUGO_DATE = '{{ .Date.Format "January 2, 2006" }}'
const hugoLink = (what) => `{{ ${what} }}<a href="{{ .Permalink }}">{{ .Title }}</a>{{ end }}`
const hugoCards = (list) =>
  layout(
    '{{ .Title }}',
    `{{ range ${list} }}${card(HUGO_DATE, '{{ .Permalink }}', '{{ .Title }}', '{{ .Summary }}')}{{ end }}`,
  )

export const hugoTheme = {
  'config.toml': `baseURL = "https://club.example"\nuglyURLs = true\ndisableKinds = ["sitemap", "taxonomy"]
[outputs]\nhome = ["html"]\n[taxonomies]\nkeyword = "keywords"\n`,
  'layouts/index.html': hugoCards('first 3 .Site.RegularPages'),
  'layouts/_default/list.html': hugoCards('.Pages'),
  'layouts/_default/single.html': layout(
    '{{ .Title }}',
    article(
      HUGO_DATE,
      '{{ .Title }}',
      '{{ .Content }}',
      hugoLink('range .GetTerms "keywords"'),
      hugoLink('with .Prev'),
      hugoLink('with .Next'),
    ),
  ),
}
