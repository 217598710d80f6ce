import { attribute, childElements, element, type XmlElement } from '../../markup/tree.js'
import { join, type Nodes, replaceElements, withAttribute } from '../nodes.js'
import type { Rules, SiteRule } from '../site.js'

/** Without `src`, it is the `<image>` of RSS or SVG. */
const image: SiteRule = (call) => {
  if (!call.attributes.has('src')) return undefined
  const { class: own, float: _, ...rest } = Object.fromEntries(call.attributes)
  const side = attribute(call, 'float')
  const kind = side === 'left' || side === 'right' ? `img-float-${side}` : 'img'
  const legend = call.children.length > 0 ? [element('div', { class: 'legend' }, call.children)] : []
  const picture = element('img', { width: '', ...rest, class: 'img' })
  return [element('div', { class: own ? join(own, ` ${kind}`) : kind }, [{ ...picture, at: call.at }, ...legend])]
}

function columns(name: string, cells: XmlElement[], classOf: (index: number) => string): Nodes {
  const row = cells.map(({ children }, index) => element('td', { class: classOf(index) }, children))
  return [element('table', { class: name }, [element('tr', {}, row)])]
}

/** References to the ids get the prefix too, or the picture would lose its gradients and symbols. */
function prefixed(node: XmlElement, prefix: string): XmlElement {
  let changed = { ...node, children: replaceElements(node.children, (child) => [prefixed(child, prefix)]) }
  for (const name of node.attributes.keys()) {
    const value = attribute(node, name) ?? ''
    const start = name === 'id' ? /^/ : /(?<=url\(#)/g
    const renamed = value.replace(name.endsWith('href') ? /(?<=^#)/ : start, () => prefix)
    if (renamed !== value) changed = withAttribute(changed, name, renamed)
  }
  return changed
}

export const LAYOUT_RULES: Rules = {
  image,
  'ext-a': (call) => [element('span', { class: 'ext-a' }, [{ ...call, name: 'a' }])],
  'two-columns': (call) =>
    columns('two-columns', childElements(call).slice(0, 2), (index) => `two-columns-${index ? 'right' : 'left'}`),
  'n-columns': (call) => columns('n-columns', childElements(call), (index) => `n-columns column-${index}`),
  'prefix-svg-ids': (call, environment, site) =>
    replaceElements(site.stabilise(call.children, environment), (node) =>
      node.name === 'svg' ? [prefixed(node, attribute(call, 'prefix') ?? '')] : undefined,
    ),
}
