import { type Position, refusalAt } from '../markup/position.js'
import { Refusal } from '../refusal.js'

export interface Problem {
  readonly severity: 'error' | 'warning'
  /** It starts with the file, line and column, if a file is at fault. */
  readonly message: string
}

export function startOf(file: string): Position {
  return { file, line: 1, column: 1 }
}

/** The place that a problem's message starts with, as data. */
export function placeOf({ message }: Problem): Position | undefined {
  const [, file, line, column] = /^(.+?), line (\d+), column (\d+): /.exec(message) ?? []
  return file === undefined ? undefined : { file, line: Number(line), column: Number(column) }
}

export function mistake(at: Position | undefined, message: string): Refusal {
  return refusalAt(at, 'invalid', message)
}

/** Gathers what is wrong with a site. A mistake in a template is listed once, however many pages meet it. */
export class Problems {
  private readonly found = new Map<string, Problem>()

  get all(): Problem[] {
    return [...this.found.values()]
  }

  error(at: Position | undefined, text: string): void {
    this.caught(mistake(at, text))
  }

  /** Of the warnings that share a `key`, only the first is kept. */
  warn(at: Position | undefined, text: string, key?: string): void {
    const { message } = mistake(at, text)
    if (!this.found.has(key ?? message)) this.found.set(key ?? message, { severity: 'warning', message })
  }

  /** Records a refusal. Any other error is a bug, and is thrown again. */
  caught(error: unknown): void {
    if (!(error instanceof Refusal)) throw error
    this.found.set(error.message, { severity: 'error', message: error.message })
  }
}
