import type { XmlElement } from '../../markup/tree.js'
import type { Calendar, Event } from '../event.js'
import type { Format } from '../formats.js'
import type { Override } from '../merge/overrides.js'
import type { SourceOptions } from '../source-options.js'

/** A parsed query. It does not depend on the time, so it can be kept. */
export interface Query {
  /** What it is saved as, which is the result's title where no source has one. */
  name?: string
  /** Its page, which is the result's link where no source has one. */
  page?: string
  format?: Format
  sources: readonly Source[]
  target?: Source
  filter: Filter
  /** The dates of the query that reads this one. They move the window in which series are expanded. */
  wanted?: readonly DateCondition[]
  template?: XmlElement
  /** `ahead` is in milliseconds. */
  publish?: { ahead: number }
  /** The events that a saved calendar's actor has cancelled or hidden. */
  overrides?: readonly Override[]
}

export interface Source {
  /** Where the events are, or those that the query itself holds. */
  from: URL | Calendar
  options?: SourceOptions
  defaults?: Partial<Event>
  prefix?: string
  includesPrivate?: boolean
  includesConference?: boolean
}

export interface Filter {
  /** An event must meet them all. */
  conditions: readonly Condition[]
  order: 'published' | 'start'
  max?: number
}

export type Condition =
  | { kind: 'and' | 'or' | 'not'; conditions: readonly Condition[] }
  | { kind: 'text'; values: (event: Event) => readonly (string | undefined)[]; pattern: Pattern }
  | DateCondition

export interface DateCondition {
  kind: 'start' | 'end'
  after?: Bound
  before?: Bound
}

/** Milliseconds since the epoch, or from now. */
export interface Bound {
  time: number
  fromNow: boolean
}

export type Pattern = (value: string) => boolean

/** The target comes last, so that a source's place among them is its place in `<sources>`. */
export function allSources({ sources, target }: Query): readonly Source[] {
  return target ? [...sources, target] : sources
}
