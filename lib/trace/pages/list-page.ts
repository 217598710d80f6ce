import { type Markup, markup } from '../../syntax/markup.js'
import type { Trace } from '../trace.js'
import { clockTime, duration, page, statusBadge } from './page.js'

/** Links are relative, since Express may serve the application below a path of its own. */
export function listPage(traces: readonly Trace[]): string {
  const list =
    traces.length > 0
      ? markup`<ol class="card requests">${traces.map(item)}</ol>`
      : markup`<div class="card"><p>No requests yet. Send one to this application, then reload this page.</p></div>`
  return page('Recent requests', markup`<a href="_trace">Reload</a>`, markup`<h1>Recent requests</h1>${list}`)
}

function item({ id, status, method, target, resource, detail, error, milliseconds, time }: Trace): Markup {
  return markup`<li><a href="_trace/${id}">${statusBadge(status)}
<code><b>${method}</b> ${target}</code>
<span class="why"><b>${resource ?? 'No route'}</b> <span class="faint">${error?.split('\n', 1)[0] ?? detail}</span></span>
<small>${duration(milliseconds)}</small> <small>${clockTime(time)}</small></a></li>\n`
}
