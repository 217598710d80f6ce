import { print } from '../../markup/print.js'
import { element } from '../../markup/tree.js'
import { rfc3339 } from '../../time/format-date.js'
import { entriesOf, readSettings } from '../config.js'
import { ownValue } from '../document.js'
import { isTrue } from '../nodes.js'
import type { Site } from '../site.js'

export function writeSitemap(site: Site): void {
  const byType = new Map(
    site.trees.flatMap((tree) => [...entriesOf(readSettings(tree, '.stog/config-sitemap').get('by_type'))]),
  )
  const entries = site.documents.all.flatMap((document) => {
    const setting = (header: string, key: string, otherwise: string): string =>
      ownValue(document, header) ?? String(entriesOf(byType.get(document.type)).get(key) ?? otherwise)
    if (site.pageOf(document).isSpoiled || !isTrue(setting('in-sitemap', 'in_sitemap', 'true'))) return []
    return element('url', {}, [
      element('loc', {}, site.urlOf(document)),
      element('lastmod', {}, rfc3339(site.now)),
      element('changefreq', {}, setting('sitemap-frequency', 'frequency', 'always')),
      element('priority', {}, setting('sitemap-priority', 'priority', '0.5')),
    ])
  })
  const urls = element('urlset', { xmlns: 'http://www.sitemaps.org/schemas/sitemap/0.9' }, entries)
  site.extraFiles.set('/sitemap.xml', `<?xml version="1.0" encoding="UTF-8"?>\n${print([urls], 'xml')}\n`)
}
