import type { Position } from '../markup/position.js'
import { Scanner } from '../markup/scanner.js'

/** `has` says whether the thing that is tested has this value under this name. */
export type Filter = (has: (name: string, value: string) => boolean) => boolean

const MAX_LENGTH = 2000
const NAME = /[\p{L}\p{N}_:.-]+/uy
const VALUE = /'(?:[^'\\]|\\.)*'/sy

/** Parses `NAME='value'`, with `&`, `|`, `!` and parentheses. Each operator takes all that is to its right. */
export function parseFilter(text: string, at: Position): Filter {
  const scanner = new Scanner(text, () => at, false)
  if (text.length > MAX_LENGTH) throw scanner.fault(`the filter is longer than the limit of ${MAX_LENGTH} characters`)
  const filter = expression(scanner)
  if (!scanner.ended) throw scanner.expected('& or | in the filter')
  return filter
}

function takes(scanner: Scanner, mark: string): boolean {
  scanner.skipSpace()
  return scanner.take(mark)
}

function expression(scanner: Scanner): Filter {
  if (takes(scanner, '!')) {
    const negated = expression(scanner)
    return (has) => !negated(has)
  }
  const left = operand(scanner)
  const needsBoth = takes(scanner, '&')
  if (!needsBoth && !scanner.take('|')) return left
  const right = expression(scanner)
  return (has) => (needsBoth ? left(has) && right(has) : left(has) || right(has))
}

function operand(scanner: Scanner): Filter {
  if (scanner.take('(')) {
    const inner = expression(scanner)
    if (!scanner.take(')')) throw scanner.expected(') in the filter')
    return inner
  }
  const name = scanner.match(NAME)
  const hasSign = name && takes(scanner, '=')
  scanner.skipSpace()
  const quoted = hasSign && scanner.match(VALUE)
  if (!quoted) throw scanner.expected("NAME='value' in the filter")
  const value = quoted.slice(1, -1).replace(/\\(['\\])/g, '$1')
  return (has) => has(name, value)
}
