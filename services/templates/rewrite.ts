import { MAX_NESTING, MAX_OUTPUT_BYTES, nestedTooDeep, outputTooLarge } from '../markup/limits.js'
import { type Position, refusalAt } from '../markup/position.js'
import { type Attributes, attribute, namesIn, nodesOf, type XmlElement, type XmlNode } from '../markup/tree.js'
import type { Binding, Environment, Evaluate } from './environment.js'

type Nodes = readonly XmlNode[]

const MAX_NESTED_RULES = 100
const MAX_PASSES = 100

/** Counts the nodes that rewriting visits, since a template can do unbounded work without any output. */
export class StepBudget {
  private spent = 0

  /** What is spent here is also spent from `shared`. */
  constructor(
    private readonly steps: number = 5_000_000,
    private readonly shared?: StepBudget,
  ) {}

  spend(steps: number, at: Position | undefined): void {
    this.spent += steps
    if (this.spent > this.steps) {
      throw refusalAt(at, 'invalid', `rewriting passes the limit of ${this.steps.toLocaleString('en')} steps`)
    }
    this.shared?.spend(steps, at)
  }
}

/** Applies the environment's rules, pass after pass, until nothing changes. */
export function rewrite(template: Nodes, environment: Environment, budget: StepBudget = new StepBudget()): Nodes {
  let nodes = template
  for (let passes = 1; ; passes++) {
    const pass = new Pass(budget)
    const next = pass.nodes(nodes, environment)
    if (sameNodes(nodes, next)) return nodes
    if (passes >= MAX_PASSES) {
      throw refusalAt(pass.lastChange, 'invalid', `the template still changes at the limit of ${MAX_PASSES} passes`)
    }
    nodes = next
  }
}

/** What does not change keeps its identity, so the last pass builds and compares nothing. */
class Pass {
  lastChange: Position | undefined
  /** The last position seen in the template. Errors use it for nodes that rules made, which have none. */
  private at: Position | undefined
  private nesting = 0
  private rules = 0
  /** A lower bound on the printed length of the output so far. */
  private size = 0

  constructor(private readonly budget: StepBudget) {}

  readonly nodes: Evaluate = (nodes, environment) => {
    let changed: XmlNode[] | undefined
    let index = 0
    for (const node of nodes) {
      this.at = node.at ?? this.at
      this.budget.spend(1, this.at)
      let replacement: Nodes | undefined
      if (node.kind === 'element') replacement = this.element(node, environment)
      else this.grow(node.text.length)
      if (replacement) {
        changed ??= nodes.slice(0, index)
        for (const made of replacement) changed.push(made)
      } else changed?.push(node)
      index++
    }
    return changed ?? nodes
  }

  private grow(characters: number): void {
    this.size += characters
    if (this.size > MAX_OUTPUT_BYTES) throw outputTooLarge(this.at)
  }

  /** What takes an element's place, or `undefined` if it stays as it is. */
  private element(written: XmlElement, outer: Environment): Nodes | undefined {
    const { at, size } = this
    this.budget.spend(written.attributes.size + (outer.depth >> 2), at)
    const attributes = this.attributes(written.attributes, outer)
    let element = attributes === written.attributes ? written : { ...written, attributes }
    const protectedNames = this.directive(element, 'protect_')
    const environment = protectedNames ? outer.without(namesIn(protectedNames)) : outer
    if (element.name === 'env_') return this.apply(element, element.children, environment.with(attributes), at, size)

    // As in Xtmpl, protect_ hides a name from what is below, and not from the element that carries it.
    const binding = outer.find(element)
    if (binding !== undefined) {
      const passes = this.deferral(element)
      if (passes !== undefined) element = deferred(element, passes - 1, at)
      if (passes) this.lastChange = at
      const made = passes ? undefined : this.apply(element, binding, environment, at, size)
      if (made) return made
    }
    this.grow(element.name.length + '</>'.length)
    const children = this.within(element.children, environment)
    if (children !== element.children) return [{ ...element, children }]
    return element === written ? undefined : [element]
  }

  private apply(
    element: XmlElement,
    binding: Binding,
    environment: Environment,
    at: Position | undefined,
    sizeBefore: number,
  ): Nodes | undefined {
    if (++this.rules > MAX_NESTED_RULES) {
      const limit = `rules are nested deeper than the limit of ${MAX_NESTED_RULES}`
      throw refusalAt(at, 'invalid', `${limit} at <${element.name}>; does a rule lead back to itself?`)
    }
    const content = typeof binding === 'function' ? binding(element, environment, this.nodes) : binding
    let made: Nodes | undefined
    if (content !== undefined) {
      this.size = sizeBefore
      this.lastChange = at
      made = this.nodes(nodesOf(content), environment)
      // Each rule that they pass through on the way out copies them again.
      this.budget.spend(made.length >> 3, at)
    }
    this.rules--
    return made
  }

  private attributes(attributes: Attributes, environment: Environment): Attributes {
    if (attributes.size === 0) return attributes
    let changed: Map<string, Nodes> | undefined
    for (const [name, value] of attributes) {
      const evaluated = this.within(value, environment)
      if (evaluated === value) continue
      changed ??= new Map(attributes)
      changed.set(name, evaluated)
    }
    return changed ?? attributes
  }

  private within(nodes: Nodes, environment: Environment): Nodes {
    if (++this.nesting > MAX_NESTING) throw nestedTooDeep(this.at)
    const evaluated = this.nodes(nodes, environment)
    this.nesting--
    return evaluated
  }

  private directive(element: XmlElement, name: string): string | undefined {
    const value = attribute(element, name)
    if (value) this.budget.spend(value.length, this.at)
    return value
  }

  private deferral(element: XmlElement): number | undefined {
    const value = this.directive(element, 'defer_')
    if (value === undefined) return undefined
    if (/^\s*\d+\s*$/.test(value)) return Number(value)
    throw refusalAt(element.at ?? this.at, 'invalid', `defer_ on <${element.name}> must be a number of passes`)
  }
}

/** The element keeps position `at`, since the next pass no longer sees the element whose rule made it. */
function deferred(element: XmlElement, passes: number, at: Position | undefined): XmlElement {
  const attributes = new Map(element.attributes)
  if (passes < 0) attributes.delete('defer_')
  else attributes.set('defer_', nodesOf(String(Math.min(passes, MAX_PASSES))))
  return { ...element, attributes, at }
}

function sameNodes(these: Nodes, those: Nodes | undefined): boolean {
  if (these === those) return true
  return these.length === those?.length && these.every((node, index) => sameNode(node, those[index]))
}

function sameNode(one: XmlNode, other: XmlNode | undefined): boolean {
  if (one === other) return true
  if (one.kind !== 'element') return one.kind === other?.kind && one.text === other.text
  return (
    other?.kind === 'element' &&
    one.name === other.name &&
    one.attributes.size === other.attributes.size &&
    [...one.attributes].every(([name, value]) => sameNodes(value, other.attributes.get(name))) &&
    sameNodes(one.children, other.children)
  )
}
