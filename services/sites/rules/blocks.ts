// Blocks, counters and sections.
import { fingerprint } from '../../fingerprint.js'
import { attribute, childElements, element, nodesOf, textOf } from '../../markup/tree.js'
import type { Environment } from '../../templates/environment.js'
import { whenBare } from '../definitions.js'
import type { SiteDocument } from '../document.js'
import { flag, isFromMarkdown, isTrue, join, type Nodes, splitList } from '../nodes.js'
import type { Page, Rules, Site, SiteRule } from '../site.js'

const SECTION_TAGS = ['section', 'subsection', 'subsubsection', 'paragraph']

/** Outermost first. */
export function sectionTags(document: SiteDocument, site: Site): readonly string[] {
  const own = splitList(site.definition(document, 'sectionning'))
  return own.length > 0 ? own : SECTION_TAGS
}

function count({ counters }: Page, name: string): number {
  const value = (counters.get(name) ?? 0) + 1
  counters.set(name, value)
  return value
}

function binding(environment: Environment, values: Record<string, Nodes>): Environment {
  return environment.with(new Map(Object.entries(values).map(([name, value]) => [name, whenBare(value)])))
}

const block: SiteRule = (call, environment, site) => {
  if (call.attributes.has('href')) return undefined
  const hasHeader = flag(call, 'with-contents')
  const fields = new Map(call.attributes)
  if (hasHeader) for (const { name, children } of childElements(call)) fields.set(name, children)
  const field = (name: string): Nodes => fields.get(name) ?? []
  const [title, label, counterName] = [field('title'), field('label'), textOf(field('counter-name'))]
  const number = counterName ? String(count(site.page, counterName)) : ''
  const name = join(label, label.length > 0 && number ? ' ' : '', number)
  const isNamed = label.length > 0 || number !== ''
  // The names that end in _ are for the math module, whose rules run before the block has a number.
  const values = { id: field('id'), label, class: field('class'), 'counter-name': field('counter-name') }
  const format = (key: string, otherwise: Nodes): Nodes =>
    site.stabilise(
      fields.get(key) ?? otherwise,
      binding(environment, { ...values, title, 'block-number_': nodesOf(number) }),
    )
  const long = format('long-title-format', isNamed ? join(name, title.length > 0 ? ': ' : '', title) : title)
  const short = format('short-title-format', isNamed ? name : title)
  if (textOf(values.id)) site.page.ids.set(textOf(values.id), { long, short })

  let body = hasHeader ? field('contents') : call.children
  const kind = textOf(values.class)
  if (body.length === 0) body = site.library.template(kind ? `block-${kind}.tmpl` : 'block.tmpl', call.at)
  return site.stabilise(body, binding(environment, { ...values, title: long, 'block-title_': long }))
}

function section(tags: readonly string[], rank: number): SiteRule {
  return (call, environment, site) => {
    if (isFromMarkdown(call) && !call.attributes.has('title')) return undefined
    const { page } = site
    const isCounted = (tag: string): boolean => isTrue(textOf(site.valueOf(`${tag}-counter`, environment) ?? []).trim())
    for (const lower of tags.slice(rank + 1)) page.counters.delete(lower)
    const title = call.attributes.get('title') ?? []
    let titles = { long: title, short: title }
    if (flag(call, 'counter', true) && isCounted(call.name)) {
      const above = tags.slice(0, rank).filter(isCounted)
      const number = [...above.map((tag) => page.counters.get(tag) ?? 0), count(page, call.name)].join('.')
      titles = { long: join(`${number}. `, title), short: nodesOf(number) }
    }
    const id = attribute(call, 'id') || stableId(textOf(title), page)
    page.ids.set(id, titles)
    const attributes = { class: `${call.name}-title`, id, role: 'heading', 'aria-level': String(rank + 1) }
    const heading = { ...element('div', attributes, titles.long), at: call.at }
    const tag = nodesOf(call.name)
    const inner = binding(environment, {
      id: nodesOf(id),
      title: titles.long,
      label: [],
      class: tag,
      'counter-name': tag,
    })
    return [element('div', { class: call.name }, [heading, ...site.stabilise(call.children, inner)])]
  }
}

/** It depends only on the title, so a link to the section survives other changes to the page. */
function stableId(title: string, page: Page): string {
  return fingerprint(title, count(page, `\0${title}`))
    .slice(0, 16)
    .replace(/.{4}(?!$)/g, '$&-')
}

export const BLOCK_RULES: Rules = {
  block,
  counter: (call, _, site) => String(site.page.counters.get(attribute(call, 'counter-name') ?? '') ?? 0),
}

const rulesByTags = (): Map<string, Rules> => new Map()

/** The block rules, and one for each of the document's section tags. */
export function sectionRules(document: SiteDocument, site: Site): Rules {
  const tags = sectionTags(document, site)
  const known = site.once(rulesByTags)
  const rules = known.get(tags.join()) ?? {
    ...BLOCK_RULES,
    ...Object.fromEntries(tags.map((tag, rank) => [tag, section(tags, rank)])),
  }
  known.set(tags.join(), rules)
  return rules
}
