import { refusalAt } from '../../markup/position.js'
import { childElements, localName, textOf, type XmlElement } from '../../markup/tree.js'
import { Refusal } from '../../refusal.js'

const list = (names: readonly string[]): string => new Intl.ListFormat('en', { type: 'disjunction' }).format(names)

/** An element of a query. Names are read in any case and with any prefix, and every fault says where it is. */
export class QueryElement {
  /** In lower case. */
  readonly name: string

  constructor(readonly element: XmlElement) {
    this.name = localName(element.name).toLowerCase()
  }

  fault(message: string): Refusal {
    return refusalAt(this.element.at, 'malformed', message)
  }

  /** Runs `read`, and adds this element's position to any refusal that it throws. */
  withPosition<T>(read: () => T): T {
    try {
      return read()
    } catch (error) {
      throw error instanceof Refusal ? this.fault(error.message) : error
    }
  }

  /** Refuses any other attribute, since a misspelt one would be ignored. Those of other namespaces may stay. */
  allowAttributes(...names: string[]): this {
    const stray = [...this.element.attributes.keys()].find(
      (name) => !names.includes(name.toLowerCase()) && !/:|^xmlns$|^escamp_$/.test(name),
    )
    if (stray === undefined) return this
    const known = names.length > 0 ? `it takes ${list(names)}` : 'it takes none'
    throw this.fault(`<${this.element.name}> has no attribute ${stray}; ${known}`)
  }

  attribute(name: string): string | undefined {
    for (const [key, value] of this.element.attributes) if (key.toLowerCase() === name) return textOf(value)
    return undefined
  }

  choice<const Word extends string>(name: string, words: readonly Word[]): Word | undefined {
    const value = this.attribute(name)
    if (value === undefined) return undefined
    const word = words.find((word) => word === value.trim().toLowerCase())
    if (word === undefined) throw this.fault(`${name}="${value}" is not known; write ${list(words)}`)
    return word
  }

  /** Reads an attribute, if it is there, with a function that may refuse it. */
  parsed<T>(name: string, parse: (text: string, name: string) => T): T | undefined {
    const value = this.attribute(name)
    return value === undefined ? undefined : this.withPosition(() => parse(value, name))
  }

  /** Its own text, without that of its children. */
  get text(): string {
    return textOf(this.element.children.filter((child) => child.kind === 'text')).trim()
  }

  get children(): QueryElement[] {
    return childElements(this.element).map((child) => new QueryElement(child))
  }

  /** Returns its children, and refuses text or any element that is not among `names`. */
  allowChildren(...names: string[]): QueryElement[] {
    const known = new Set(names.map((name) => name.toLowerCase()))
    const stray = this.children.find((child) => !known.has(child.name))
    if (!stray && !this.text) return this.children
    const expected = names.length > 0 ? list(names.map((name) => `<${name}>`)) : 'nothing'
    const found = stray ? `<${stray.element.name}>` : `the text "${this.text.slice(0, 40)}"`
    throw (stray ?? this).fault(`${found} is not known in <${this.element.name}>, which holds ${expected}`)
  }
}
