import type { Refusal } from '../refusal.js'
import { type Position, refusalAt } from './position.js'

export const MAX_NESTING = 256
export const MAX_NESTED_RULES = 100
export const MAX_PASSES = 100
export const MAX_OUTPUT_BYTES = 32 * 1024 * 1024

export function nestedTooDeep(at: Position | undefined): Refusal {
  return refusalAt(at, 'malformed', `elements are nested deeper than the limit of ${MAX_NESTING} levels`)
}

export function outputTooLarge(at: Position | undefined): Refusal {
  return refusalAt(at, 'invalid', `the output passes the limit of ${MAX_OUTPUT_BYTES / 1024 / 1024} MiB`)
}

/** Counts the nodes that rewriting visits, since a template can explode while it writes nothing. */
export class Budget {
  private spent = 0

  /** What is spent here is also spent from `shared`. */
  constructor(
    private readonly steps: number = 5_000_000,
    private readonly shared?: Budget,
  ) {}

  spend(steps: number, at: Position | undefined): void {
    this.spent += steps
    if (this.spent > this.steps) {
      throw refusalAt(at, 'invalid', `rewriting passes the limit of ${this.steps.toLocaleString('en')} steps`)
    }
    this.shared?.spend(steps, at)
  }
}
