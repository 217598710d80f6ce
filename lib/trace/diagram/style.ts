/** The diagram's style, with the palette that the debugger's pages share. */
export const DIAGRAM_STYLE = `
:root {
  color-scheme: light dark;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
  --page: #f6f7f9; --card: #fff; --rule: #dfe3e8; --track: #8993a1; --text: #1a2029; --faint: #5a6473;
  --blue: #1d56d6; --blue-tint: #e9f0ff; --green: #136c37; --green-tint: #e0f5e7;
  --amber: #8f4700; --amber-tint: #fff0d6; --red: #b81f2d; --red-tint: #ffe8e9;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1116; --card: #161a21; --rule: #2b323d; --track: #667183; --text: #e5e9ef; --faint: #9ba6b5;
    --blue: #82b1ff; --blue-tint: #172a49; --green: #66d98f; --green-tint: #13301f;
    --amber: #f7bb5c; --amber-tint: #382910; --red: #ff9198; --red-tint: #40191d;
  }
}
:root, .s3 { --ink: var(--blue); --tint: var(--blue-tint) }
.s2 { --ink: var(--green); --tint: var(--green-tint) }
.s4 { --ink: var(--amber); --tint: var(--amber-tint) }
.s5 { --ink: var(--red); --tint: var(--red-tint) }
.graph { background: var(--card); font: 12px system-ui, sans-serif; fill: var(--text) }
.graph path { fill: none; stroke: var(--track); stroke-width: 1.2; stroke-linejoin: round }
.graph .section path { stroke: var(--rule); stroke-dasharray: 3 4 }
.graph .section text { font-size: 11px; font-weight: 700; letter-spacing: .08em; fill: var(--faint) }
.graph .node rect { fill: var(--page); stroke: var(--track) }
.graph .node .name { font-weight: 600 }
.graph .asks { font: 10.5px var(--mono); text-anchor: end; fill: var(--faint) }
.graph .edge text { font-size: 10px; text-anchor: middle; fill: var(--faint) }
.graph .edge rect { fill: var(--tint) }
.graph .edge .code { font: 700 11.5px var(--mono); fill: var(--ink) }
.graph .aside { opacity: .5 }
.graph .taken path { stroke: var(--blue); stroke-width: 2.2 }
.graph .taken text { fill: var(--blue); font-weight: 700 }
.graph .node.taken rect { fill: var(--blue-tint); stroke: var(--blue) }
.graph .node.taken text { fill: var(--text) }
.graph .node.taken .asks { fill: var(--faint); font-weight: 400 }
.graph .node.taken .overridden { fill: var(--blue); font-weight: 700 }
.graph .node.last rect { fill: var(--tint); stroke: var(--ink); stroke-width: 2.2 }
.graph .edge.taken rect { fill: var(--ink) }
.graph .edge.taken .code { fill: var(--card) }
`
