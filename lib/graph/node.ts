import type { Eventually } from '../eventually.js'
import type { Options } from '../json/operation.js'
import type { Answers, Callback, Method } from '../resource.js'
import type { Exchange } from './exchange.js'

export type Edge = 'yes' | 'no' | 'next'

/** A node that leads one of two ways. */
export interface Decision<Target> {
  /** Asked first. With no `rule` or `test`, the answer decides. */
  ask?: Callback
  /** Decides by the answers, the method and a `JsonResource`'s operation alone, so pruning can apply it to the defaults. */
  rule?: (answers: Readonly<Answers>, method: Method, operation: Options | undefined) => boolean
  test?: (exchange: Exchange) => boolean
  /** Decides by the request's method alone. */
  method?: readonly Method[]
  yes: Target
  no: Target
}

/** A node that does something, and leads on. */
interface Action<Target> {
  /** Asked first, in this order. */
  ask?: Callback | readonly Callback[]
  act?: (exchange: Exchange) => Eventually<void>
  /** Wraps the whole rest of the walk. */
  around?: <T>(exchange: Exchange, rest: () => Promise<T>) => Promise<T>
  next: Target
}

/** Each edge leads to the name of a node, or to a status. */
export type Node<Name> = Decision<Name | number> | Action<Name | number>

/** Has the compiler check that every edge leads somewhere. */
export function defineGraph<Name extends string>(nodes: Record<Name, Node<NoInfer<Name>>>): Record<Name, Node<Name>> {
  return nodes
}

export function callbacksOf({ ask }: Node<string>): readonly Callback[] {
  return typeof ask === 'string' ? [ask] : (ask ?? [])
}

export function edgesOf<Name>(node: Node<Name>): [Edge, Name | number][] {
  if ('next' in node) return [['next', node.next]]
  return [
    ['yes', node.yes],
    ['no', node.no],
  ]
}
