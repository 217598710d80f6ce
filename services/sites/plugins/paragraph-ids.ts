import { attribute, element, textOf, type XmlNode } from '../../markup/tree.js'
import { entriesOf, readSettings, type Setting, type Settings } from '../config.js'
import { type Nodes, replaceElements, withAttribute } from '../nodes.js'
import { parseNodes } from '../parse.js'
import type { Page, Site } from '../site.js'

const ID_LENGTH = 24
/** `true` puts the link inside the element. A tag's name puts both inside a new element. */
const TAGS: Settings = new Map(Object.entries({ p: 'true', pre: 'div' }))

function readConfig(site: Site): Settings {
  return new Map(
    site.trees.flatMap((tree) => [...entriesOf(readSettings(tree, '.stog/config-writing').get('automatic_ids'))]),
  )
}

/** The Markdown reader keeps plain paragraphs as finished markup. */
function opened(node: XmlNode): Nodes {
  return node.kind === 'markup' && node.at ? parseNodes(node.text, node.at) : [node]
}

/** Gives each paragraph an id, and a link to itself. */
export function addParagraphIds(nodes: Nodes, { document }: Page, site: Site): Nodes | undefined {
  const config = site.once(readConfig)
  const setting: Setting = entriesOf(config.get('by_type')).get(document.type) ?? config.get('default') ?? 'true'
  if (setting === 'false') return undefined
  const options = entriesOf(setting)
  const tags = options.has('tags') ? entriesOf(options.get('tags')) : TAGS
  const image = element('img', { src: site.urlOfFile('/paragraph-url.png'), alt: '' })
  const used = new Set<string>()
  const visit = (some: Nodes): Nodes =>
    replaceElements(some.flatMap(opened), (node) => {
      const wrapper = tags.get(node.name) ?? 'false'
      if (wrapper === 'false') return [{ ...node, children: visit(node.children) }]
      const id = attribute(node, 'id') ?? textOf(node.children).replace(/\W+/g, '').slice(0, ID_LENGTH)
      if (!id || used.has(id)) return undefined
      used.add(id)
      const named = withAttribute({ ...node, children: visit(node.children) }, 'id', id)
      if (options.get('links') === 'false') return [named]
      const link = element('a', { class: 'paragraph-url', href: `#${id}` }, [image])
      if (wrapper === 'true') return [{ ...named, children: [link, ...named.children] }]
      return [element(String(wrapper), { class: 'anchor-block' }, [link, named])]
    })
  return visit(nodes)
}
