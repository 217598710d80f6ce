import { Refusal, type RefusalKind } from '../refusal.js'

/** Where a node starts. Lines and columns count from 1. */
export interface Position {
  readonly file: string
  readonly line: number
  readonly column: number
}

/** A refusal whose message starts with the place of the fault, where there is one. */
export function refusalAt(at: Position | undefined, kind: RefusalKind, message: string): Refusal {
  return new Refusal(kind, at ? `${at.file}, line ${at.line}, column ${at.column}: ${message}` : message)
}

/** Finds the position of any offset in a text whose lines end in LF. */
export function locator(source: string, file: string): (offset: number) => Position {
  const starts = [0]
  for (let end = source.indexOf('\n'); end >= 0; end = source.indexOf('\n', end + 1)) starts.push(end + 1)
  let line = 0
  return (offset) => {
    while (offset < (starts[line] ?? 0)) line--
    while (offset >= (starts[line + 1] ?? Infinity)) line++
    return { file, line: line + 1, column: offset - (starts[line] ?? 0) + 1 }
  }
}
