import { type Content, localName, namespaceOf, type XmlElement, type XmlNode } from '../markup/tree.js'

/** One pass over some trees, within the limits of the rewriting that is under way. */
export type Evaluate = (nodes: readonly XmlNode[], environment: Environment) => readonly XmlNode[]

/**
 * Gets an element whose attributes are evaluated and whose children are not. What it returns takes the element's place,
 * and is rewritten in turn; `undefined` leaves the element there.
 */
export type Rule = (element: XmlElement, environment: Environment, evaluate: Evaluate) => Content | undefined

export type Binding = Rule | Content

/** Maps names to rules. A name is an element's as written, or `{namespace}local`, which fits any prefix. */
export class Environment {
  /** How many sets of bindings a look-up may pass through. */
  readonly depth: number

  private constructor(
    private readonly bindings: ReadonlyMap<string, Binding | null>,
    private readonly outer?: Environment,
  ) {
    this.depth = (outer?.depth ?? 0) + 1
  }

  static of(bindings: Record<string, Binding>): Environment {
    return new Environment(new Map(Object.entries(bindings)))
  }

  with(bindings: Record<string, Binding> | ReadonlyMap<string, Binding>): Environment {
    return new Environment(bindings instanceof Map ? bindings : new Map(Object.entries(bindings)), this)
  }

  without(names: readonly string[]): Environment {
    return new Environment(new Map(names.map((name) => [name, null])), this)
  }

  find(element: XmlElement): Binding | undefined {
    const namespace = element.namespaces && namespaceOf(element)
    const expanded = namespace && `{${namespace}}${localName(element.name)}`
    for (let scope: Environment | undefined = this; scope; scope = scope.outer) {
      let binding = expanded ? scope.bindings.get(expanded) : undefined
      if (binding === undefined) binding = scope.bindings.get(element.name)
      if (binding !== undefined) return binding ?? undefined
    }
    return undefined
  }
}
