import { parameterNames, parsePattern, percentDecode, shapeOf } from './pattern.js'

export interface Match<T> {
  readonly value: T
  /** `undefined` if one could not be percent-decoded. */
  readonly params: Record<string, string> | undefined
}

interface Leaf<T> {
  names: string[]
  value: T
}

/** The patterns that share a prefix. */
class Branch<T> {
  readonly literals = new Map<string, Branch<T>>()
  /** Longest suffix first, so a plain parameter is last. */
  readonly parameters: { suffix: string; branch: Branch<T> }[] = []
  leaf: Leaf<T> | undefined
  rest: Leaf<T> | undefined

  literal(text: string): Branch<T> {
    const branch = this.literals.get(text) ?? new Branch<T>()
    this.literals.set(text, branch)
    return branch
  }

  parameter(suffix: string): Branch<T> {
    const known = this.parameters.find((parameter) => parameter.suffix === suffix)
    if (known) return known.branch
    const branch = new Branch<T>()
    this.parameters.push({ suffix, branch })
    this.parameters.sort((a, b) => b.suffix.length - a.suffix.length)
    return branch
  }

  /** Matches what follows the slash at `at`, most specific way first, and collects the parameters on the way back. */
  find(path: string, at: number, values: string[]): Leaf<T> | undefined {
    if (at === path.length) return this.leaf
    const slash = path.indexOf('/', at + 1)
    const end = slash < 0 ? path.length : slash
    const segment = decoded(path.slice(at + 1, end))

    const literal = this.literals.size > 0 && this.literals.get(segment)?.find(path, end, values)
    if (literal) return literal
    for (const { suffix, branch } of this.parameters) {
      const leaf = segment.length > suffix.length && segment.endsWith(suffix) && branch.find(path, end, values)
      if (!leaf) continue
      values.push(segment.slice(0, segment.length - suffix.length))
      return leaf
    }
    if (this.rest) values.push(decoded(path.slice(at + 1)))
    return this.rest
  }
}

/** A path that cannot be decoded is still matched, to tell a bad request to our route from one to somebody else's. */
function decoded(text: string): string {
  return percentDecode(text) ?? text
}

/** Finds the value for a path. A literal segment beats a suffixed parameter, that a plain one, and that `*rest`. */
export class Router<T> {
  private readonly root = new Branch<T>()
  /** Patterns with no parameter are found by one look-up. */
  private readonly fixed = new Map<string, T>()
  /** The patterns, by their shape. */
  private readonly patterns = new Map<string, string>()

  has(pattern: string): boolean {
    return this.patterns.has(shapeOf(parsePattern(pattern)))
  }

  add(pattern: string, value: T): void {
    const segments = parsePattern(pattern)
    const taken = this.patterns.get(shapeOf(segments))
    if (taken) {
      throw new TypeError(
        `The route ${pattern} clashes with ${taken}: change one, or serve both from one class with allowedMethods()`,
      )
    }
    this.patterns.set(shapeOf(segments), pattern)

    const names = parameterNames(segments)
    let branch = this.root
    for (const segment of segments) {
      if (segment.kind === 'literal') branch = branch.literal(segment.text)
      if (segment.kind === 'parameter') branch = branch.parameter(segment.suffix)
    }
    branch[segments.at(-1)?.kind === 'rest' ? 'rest' : 'leaf'] = { names, value }
    if (names.length === 0) this.fixed.set(pattern, value)
  }

  find(path: string): Match<T> | undefined {
    const fixed = this.fixed.get(path)
    if (fixed) return { value: fixed, params: {} }
    if (!path.startsWith('/')) return undefined

    const values: string[] = []
    const leaf = this.root.find(path, 0, values)
    if (!leaf) return undefined
    if (percentDecode(path) === undefined) return { value: leaf.value, params: undefined }

    const params: Record<string, string> = {}
    for (const name of leaf.names) params[name] = values.pop() ?? ''
    return { value: leaf.value, params }
  }
}
