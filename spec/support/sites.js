import { buildSite } from '#services/sites/build'
import { memoryTree } from '#services/sites/source-tree'

const SITE_URL = 'https://club.example'

/** Builds files in memory. `pages` has each built text by its path, with `~` for the site's URL. */
export function build(files, options) {
  const site = buildSite([memoryTree(Object.entries(files))], { siteUrl: SITE_URL, now: 0, ...options })
  const messages = (wanted) => site.problems.filter(({ severity }) => severity === wanted).map(({ message }) => message)
  const texts = [...site.files].flatMap(([path, { text }]) =>
    text === undefined ? [] : [[path, text.replaceAll(SITE_URL, '~')]],
  )
  return {
    pages: Object.fromEntries(texts),
    paths: [...site.files.keys()].sort(),
    errors: messages('error'),
    warnings: messages('warning'),
  }
}

/** A site of a home page and two posts, whose pages are just their bodies. */
export const SMALL_SITE = {
  'index.html': '<page main="true" title="Home"/>',
  'posts/a.html': '<post title="A" date="2024-03-05" keywords="x, y" by="Ann">one<sep_/>two</post>',
  'posts/b.html': '<post title="B" date="2024/04/01"><i id="k">kay</i></post>',
  '.stog/templates/page.tmpl': '<doc-body/>',
  '.stog/templates/t.tmpl': '<b><doc-title/></b>',
}

/** Builds the small site with a page `p.html`, titled P, whose output is `page`. */
export function buildPage(body, { header = '', files, ...options } = {}) {
  const document = `<page title="P" with-contents="true">${header}<contents>${body}</contents></page>`
  const site = build({ ...SMALL_SITE, 'p.html': document, ...files }, options)
  return { ...site, page: site.pages[options.language ? `p.html.${options.language}` : 'p.html'] }
}
