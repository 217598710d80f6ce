import { attribute, element, type XmlElement } from '../../markup/tree.js'
import { join, type Nodes, replaceElements } from '../nodes.js'
import type { Rules } from '../site.js'

export const NOTE_RULES: Rules = {
  'prepare-notes': ({ children }) => {
    const notes: XmlElement[] = []
    let count = 0
    const numbered = (nodes: Nodes): Nodes =>
      replaceElements(nodes, (node) => {
        if (node.name === 'prepare-notes') return [node]
        if (node.name !== 'note') return undefined
        const number = ++count
        const [source, target] = [`source_note_${number}`, attribute(node, 'id') || `target_note_${number}`]
        const link = (id: string): Nodes => [element('a', { href: `#${id}` }, String(number))]
        const text = join(element('sup', {}, link(source)), ' ', numbered(node.children))
        notes[number - 1] = element('div', { class: 'note', id: target }, text)
        return [element('sup', { class: 'footnote-link', id: source }, link(target))]
      })
    return replaceElements(numbered(children), (node) => {
      if (node.name === 'prepare-notes') return [node]
      return node.name === 'notes' ? [element('div', { class: 'notes' }, notes)] : undefined
    })
  },
}
