import { element, type XmlElement } from '../markup/tree.js'
import type { Binding, Environment, Rule } from '../templates/environment.js'
import { isFromMarkdown, type Nodes, replaceElements } from './nodes.js'

export type Stabilise = (nodes: Nodes, environment: Environment) => Nodes

const CONTENTS = element('contents')
/** Stog's own header entries, whose names are also those of HTML and SVG elements. */
const SHARED_NAMES = new Set(['main', 'path'])

/** Replaces `<title/>`, say, but not `<title>Text</title>` or `<label for="x"/>`, which mean themselves. */
export function whenBare(value: Nodes): Rule {
  return ({ attributes, children }) => (attributes.size === 0 && children.length === 0 ? value : undefined)
}

/** A definition without attributes is a constant, and one with attributes is a function. */
export function bindingOf(definition: XmlElement, stabilise: Stabilise): Binding {
  const { name, attributes: defaults, children: body } = definition
  if (defaults.size === 0) return isFromMarkdown(definition) || SHARED_NAMES.has(name) ? whenBare(body) : body
  return (call, environment) => {
    const children = withOuterContents(call.children, environment)
    const contents: Rule = (use) => (use.children.length === 0 ? children : undefined)
    const bindings = new Map<string, Binding>([...defaults, ...call.attributes, ['contents', contents]])
    return stabilise(body, environment.with(bindings))
  }
}

/** A function may pass its own `<contents/>` on to another, where it would otherwise stand for itself. */
function withOuterContents(children: Nodes, environment: Environment): Nodes {
  const outer = environment.find(CONTENTS)
  const value = typeof outer === 'function' ? outer(CONTENTS, environment, (nodes) => nodes) : outer
  if (typeof value !== 'object') return children
  return replaceElements(children, (use) => (use.name === 'contents' && use.children.length === 0 ? value : undefined))
}
