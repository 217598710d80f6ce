import type { Eventually } from '../eventually.js'
import { operationOf } from '../json/json-resource.js'
import type { Options } from '../json/operation.js'
import type { Callback, Method } from '../resource.js'
import { DEFAULTS, hasConstantDefault } from './defaults.js'
import type { Exchange } from './exchange.js'
import { GRAPH, type NodeName, START } from './graph.js'
import { callbacksOf, type Decision, type Node } from './node.js'

/** Where a walk ends, and the node whose edge led there. */
export class End {
  constructor(
    readonly status: number,
    readonly from: NodeName,
  ) {}
}

/** A node made ready for the runner: every kind in one shape, with its edges linked. An action leads on by `yes`. */
export class Step {
  readonly test: ((exchange: Exchange) => boolean) | undefined
  readonly act: ((exchange: Exchange) => Eventually<void>) | undefined
  readonly around: (<T>(exchange: Exchange, rest: () => Promise<T>) => Promise<T>) | undefined
  yes: Step | End = this
  no: Step | End = this

  constructor(
    readonly name: NodeName,
    readonly asks: readonly Callback[],
  ) {
    const node = GRAPH[name]
    if ('next' in node) {
      this.act = node.act
      this.around = node.around
    } else {
      this.test = testOf(node)
    }
  }
}

function testOf({ ask, rule, test, method }: Decision<unknown>): (exchange: Exchange) => boolean {
  if (test) return test
  if (rule) return ({ answers, request: { method }, resource }) => rule(answers, method, operationOf(resource, method))
  if (ask) return ({ answers }) => Boolean(answers[ask])
  return ({ runsAs }) => Boolean(method?.includes(runsAs))
}

/** What is known of a request before it comes. */
interface Known {
  method: Method
  overrides: ReadonlySet<Callback>
  operation?: Options | undefined
}

/**
 * Links the graph for one method and one class. A callback that is not overridden is not asked, and a node whose
 * edge is then certain is left out. With nothing `known`, it links the whole graph, as a trace or an extension method needs.
 */
export function prune(known?: Known): Step | End {
  const steps = new Map<NodeName, Step>()
  const mustAsk = (callback: Callback): boolean =>
    !known || known.overrides.has(callback) || !hasConstantDefault(callback)

  const link = (target: NodeName | number, from: NodeName): Step | End => {
    if (typeof target === 'number') return new End(target, from)
    const linked = steps.get(target)
    if (linked) return linked

    const node = GRAPH[target]
    const asks = callbacksOf(node).filter(mustAsk)
    const certain = known && asks.length === 0 ? certainEdge(node, known) : undefined
    if (certain !== undefined) return link(certain, target)

    const step = new Step(target, asks)
    steps.set(target, step)
    step.yes = link('next' in node ? node.next : node.yes, target)
    step.no = 'next' in node ? step.yes : link(node.no, target)
    return step
  }
  return link(START, START)
}

/** Where a node that has nothing to ask always leads, if it does. */
function certainEdge(node: Node<NodeName>, { method, operation }: Known): NodeName | number | undefined {
  if ('next' in node) return node.act || node.around ? undefined : node.next
  if (node.test) return undefined
  if (node.rule) return node.rule(DEFAULTS, method, operation) ? node.yes : node.no
  return (node.ask ? DEFAULTS[node.ask] : node.method?.includes(method)) ? node.yes : node.no
}
