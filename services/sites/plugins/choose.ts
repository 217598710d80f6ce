import { eachElement } from '../nodes.js'
import type { Problems } from '../problems.js'
import type { Page, Site } from '../site.js'

/** Each plugin's package, and the elements that mean nothing without it. */
const PLUGINS = new Map([
  ['writing', { package: 'stog-writing', rules: ['prepare-notes', 'note', 'notes', 'bibliography', 'cite'] }],
  ['disqus', { package: 'stog.disqus', rules: ['comments'] }],
  ['markdown', { package: 'stog.markdown', rules: ['markdown'] }],
  ['multi-doc', { package: 'stog.multi-doc', rules: [] }],
  ...['rel-href', 'sitemap', 'nocaml', 'noexec', 'dot', 'asy'].map(
    (name) => [name, { package: `stog.${name}`, rules: [] as string[] }] as const,
  ),
])

/** Takes `stog-writing`, `stog_writing`, `stog.rel-href`, a file such as `stog_disqus.cmxs`, or the bare name. */
export function choosePlugins(packages: readonly string[], problems: Problems): Set<string> {
  const chosen = new Set<string>()
  for (const written of packages.flatMap((list) => list.split(/[,\s]+/)).filter(Boolean)) {
    const name = written.replace(/^(.*\/)?(stog[._-])?|\.cm\w+$/g, '').replaceAll('_', '-')
    if (PLUGINS.has(name)) chosen.add(name)
    else problems.warn(undefined, `the plugin ${written} is not known, so the site is built without it`)
  }
  return chosen
}

export function warnOfPluginsThatAreOff({ document, nodes = [], names }: Page, site: Site): void {
  for (const [name, plugin] of PLUGINS) {
    if (site.plugins.has(name)) continue
    const warn = (tag: string, at = document.at): void =>
      site.problems.warn(at, `<${tag}> needs a plugin that is off; add --package ${plugin.package}`, `plugin ${name}`)
    if (name === 'multi-doc' && document.type === 'multi') warn('multi')
    // A feed may have a <comments> of its own.
    if (document.type === 'rss' || !plugin.rules.some((rule) => names?.has(rule))) continue
    eachElement(nodes, ({ name: tag, attributes, at }) => {
      if (plugin.rules.includes(tag) && (tag !== 'cite' || attributes.has('href'))) warn(tag, at)
    })
  }
}
