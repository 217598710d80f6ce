import { GRAPH, type NodeName } from '../../graph/graph.js'
import { callbacksOf } from '../../graph/node.js'
import { Markup, markup } from '../../syntax/markup.js'
import type { Trace } from '../trace.js'
import { type Arrow, type Box, type Layout, layOut, SIZE } from './layout.js'
import { DIAGRAM_STYLE } from './style.js'

/** The graph as SVG: with a trace, that request's way through it, for a page; with none, a file that stands alone. */
export function diagram(trace?: Trace): Markup {
  const layout = layOut()
  const { boxes, arrows, left, width, height } = layout
  const isTaken = ({ from, edge }: Arrow): boolean =>
    Boolean(trace?.path.some((visit) => visit.node === from && visit.edge === edge))
  return markup`<svg xmlns="http://www.w3.org/2000/svg" class="graph" role="img" width="${width}" height="${height}" viewBox="${left} 0 ${width} ${height}">
<title>${trace ? "The request's way through the decision graph" : "Turnout's decision graph"}</title>
${!trace && markup`<style>${new Markup(DIAGRAM_STYLE)}</style>`}
${boxes.map((box) => box.section && section(box.section, box, layout))}
${arrows.filter((arrow) => !isTaken(arrow)).map((arrow) => edge(arrow, trace && 'aside'))}
${arrows.filter(isTaken).map((arrow) => edge(arrow, 'taken'))}
${boxes.map((box) => node(box, trace))}</svg>
`
}

/** Takes up the diagram's height down to a node, at whatever scale, so that a page can put an anchor there. */
export function spacerTo(node: NodeName | undefined): Markup {
  const { boxes, width } = layOut()
  const top = boxes.find(({ name }) => name === node)?.top
  return markup`<svg aria-hidden="true" viewBox="0 0 ${width} ${top ?? 0}"></svg>`
}

/** The class that gives a status its colour. */
export function colourOf(status: number | undefined): string {
  return `s${Math.floor((status ?? 300) / 100)}`
}

function section(title: string, { top }: Box, { left, width }: Layout): Markup {
  const rule = top > SIZE.heading && markup`<path d="M${left} ${top - SIZE.heading + 2}h${width}"/>`
  return markup`<g class="section">${rule}<text x="42" y="${top - 14}">${title.toUpperCase()}</text></g>\n`
}

function edge({ edge, line, label, status }: Arrow, state: string | undefined): Markup {
  const text = edge !== 'next' && markup`<text x="${label.x}" y="${label.y}">${edge}</text>`
  const badge =
    status &&
    markup`<g class="${colourOf(status.code)}"><rect x="${status.x}" y="${status.y - 10}" width="${SIZE.status}" height="20" rx="10"/><text class="code" x="${status.x + SIZE.status / 2}" y="${status.y + 4}">${status.code}</text></g>`
  return markup`<g class="${classes('edge', state)}"><path d="${line}"/>${text}${badge}</g>\n`
}

/** A decision is round and asks a question; an action is square. Beside its name stands what it goes by. */
function node({ name, top, height }: Box, trace: Trace | undefined): Markup {
  const node = GRAPH[name]
  const isAction = 'next' in node
  const visits = trace?.path.filter((visit) => visit.node === name) ?? []
  const calls = visits.flatMap((visit) => visit.calls)
  const isLast = trace?.path.at(-1)?.node === name
  const state = trace && (visits.length > 0 ? 'taken' : 'aside')

  const note = (text: string, line: number, isOverridden = false): Markup =>
    markup`<text class="${classes('asks', isOverridden && 'overridden')}" x="${SIZE.box - 11}" y="${top + 17 + line * SIZE.line}">${text}</text>`
  const asks = callbacksOf(node).map((callback, line) =>
    note(
      `${callback}()`,
      line,
      calls.some((call) => call.callback === callback && call.overridden),
    ),
  )
  const methods = !isAction && node.method && note(node.method.join(' '), 0)
  return markup`<g id="${name}" class="${classes('node', state, isLast && `last ${colourOf(trace.status)}`)}"><rect y="${top}" width="${SIZE.box}" height="${height}" rx="${isAction ? 2 : 13}"/><text class="name" x="12" y="${top + 17}">${name}${!isAction && '?'}</text>${asks}${methods}</g>\n`
}

function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ')
}
