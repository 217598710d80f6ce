import { STATUS_CODES } from 'node:http'
import { GRAPH } from '../../graph/graph.js'
import { edgesOf } from '../../graph/node.js'
import { type Markup, markup } from '../../syntax/markup.js'
import { colourOf, diagram, spacerTo } from '../diagram/diagram.js'
import type { Call, Trace, Visit } from '../trace.js'
import { groundsOf } from './grounds.js'
import { clockTime, duration, page, statusBadge } from './page.js'

export function tracePage(trace: Trace): string {
  const { status, method, target, resource } = trace
  const isRouted = resource !== undefined
  return page(
    `${status ?? 'Running'} ${method} ${target}`,
    markup`<a href="../_trace">← All requests</a>`,
    markup`<div class="column">
<div>
<h1>${statusBadge(status)} ${status ? STATUS_CODES[status] : 'Running'}</h1>
<p class="request"><code><b>${method}</b> ${target}</code></p>
<small>${resource ?? 'No route'} · ${duration(trace.milliseconds)} · ${clockTime(trace.time)}</small>
</div>
${verdict(trace)}
${isRouted && steps(trace)}
${fields('Request fields', trace.requestHeaders)}
${trace.responseHeaders && fields('Response fields', trace.responseHeaders)}
</div>
${isRouted && map(trace)}`,
  )
}

/** The diagram, scrolled to the deciding node. Only an HTML box can be scrolled to at first, so one lies behind it. */
function map(trace: Trace): Markup {
  return markup`<section class="card map"><h2 id="map">Graph</h2>
<div tabindex="0" role="group" aria-labelledby="map">
<div>${spacerTo(trace.path.at(-1)?.node)}<div id="decided"></div></div>
${diagram(trace)}
</div></section>`
}

/** Why this status: the node that decided, what the client was told, and what the decision went by. */
function verdict(trace: Trace): Markup {
  const { fields, calls } = groundsOf(trace)
  const grounds = [
    ...fields.map(
      (name) =>
        markup`<dt>${name} <span class="tag default">request</span><dd>${trace.requestHeaders[name] ?? '(not sent)'}`,
    ),
    ...calls.map((call) => markup`<dt>${callback(call)}<dd>${call.answer}`),
  ]
  return markup`<section class="card verdict ${colourOf(trace.status)}">
<h2>${headline(trace)}</h2>
<p>${trace.detail}</p>
${trace.error && markup`<pre>${trace.error}</pre>`}
${trace.resource !== undefined && grounds.length > 0 && markup`<dl>${grounds}</dl>`}
</section>`
}

function headline({ path, status, resource }: Trace): Markup {
  const last = path.at(-1)
  if (!last || resource === undefined) return markup`No route matches this path`
  const node = markup`<a href="#decided">${last.node}</a>`
  if (status === undefined) return markup`Waiting at ${node}`
  const reached = edgesOf(GRAPH[last.node]).find(([edge]) => edge === last.edge)?.[1]
  if (reached === undefined) return markup`An error was thrown at ${node}`
  return reached === status
    ? markup`Decided at ${node}`
    : markup`${node} led to ${reached}, but then an error was thrown`
}

function steps({ path, afterwards, status }: Trace): Markup {
  const step = (visit: Visit): Markup => {
    const name = markup`${visit.node}${'yes' in GRAPH[visit.node] && '?'} <b>${visit.edge !== 'next' && visit.edge}</b>`
    return markup`<tbody class="${visit === path.at(-1) && `last ${colourOf(status)}`}">${rows(name, visit.calls)}</tbody>\n`
  }
  return markup`<section class="card"><h2>Path <small>${path.length} ${path.length === 1 ? 'node' : 'nodes'}</small></h2>
<table><thead><tr><th>Node<th>Callback<th>Answer<th>Time</thead>
${path.map(step)}${afterwards.length > 0 && markup`<tbody>${rows(markup`<i>afterwards</i>`, afterwards)}</tbody>`}
</table></section>`
}

function rows(name: Markup, calls: readonly Call[]): Markup[] {
  const heading = markup`<th scope="rowgroup" rowspan="${calls.length || 1}">${name}</th>`
  if (calls.length === 0) return [markup`<tr>${heading}<td colspan="3"></td></tr>`]
  return calls.map(
    (call, index) =>
      markup`<tr class="${call.overridden && 'overridden'}">${index === 0 && heading}<td class="callback">${callback(call)}<td class="answer">${call.answer}<td>${duration(call.milliseconds)}</tr>`,
  )
}

function callback({ callback, overridden }: Call): Markup {
  return markup`${callback}() ${overridden ? markup`<span class="tag">yours</span>` : markup`<span class="tag default">default</span>`}`
}

function fields(title: string, values: Record<string, string>): Markup {
  const items = Object.entries(values).map(([name, value]) => markup`<dt>${name}<dd>${value}`)
  return markup`<section class="card"><h2>${title}</h2>${items.length > 0 ? markup`<dl>${items}</dl>` : markup`<p class="faint">None</p>`}</section>`
}
