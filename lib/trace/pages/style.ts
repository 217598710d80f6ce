import { DIAGRAM_STYLE } from '../diagram/style.js'

export const STYLE = `${DIAGRAM_STYLE}
* { box-sizing: border-box; margin: 0 }
body { background: var(--page); color: var(--text); font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
a { color: var(--blue) }
code, pre, td, dd, dt { font: 12.5px/1.6 var(--mono) }
:focus-visible { outline: 2px solid var(--blue); outline-offset: -2px }
.faint, th, dt, small { color: var(--faint) }

header { display: flex; gap: 16px; padding: 12px max(16px, 50vw - 664px); background: var(--card); border-bottom: 1px solid var(--rule) }
header a { margin-left: auto; text-decoration: none }
main { max-width: 1360px; margin: auto; padding: 20px 16px; display: grid; gap: 16px; grid-template-columns: minmax(0, 1fr) }
h1 { font-size: 22px; line-height: 1.3 }
h1 .status { font-size: 19px; margin-right: 4px }
.request { margin-top: 8px }
.request code { font-size: 15px }
h2 { font-size: 14px; padding: 10px 16px; border-bottom: 1px solid var(--rule) }
h2 small { font-size: 12px; font-weight: 400; margin-left: 8px }
.card { background: var(--card); border: 1px solid var(--rule); border-radius: 10px; overflow: clip }
.card > p { padding: 12px 16px }
.column { display: grid; gap: 16px; grid-template-columns: minmax(0, 1fr); align-content: start }
.status { font: 700 12.5px var(--mono); padding: 3px 8px; border-radius: 6px; color: var(--ink); background: var(--tint); white-space: nowrap }
.tag { font: 600 11px system-ui, sans-serif; padding: 1px 6px; border-radius: 4px; color: var(--blue); background: var(--blue-tint); white-space: nowrap }
.tag.default { color: var(--faint); background: var(--page); font-weight: 400 }

.requests { list-style: none; padding: 0 }
.requests li + li { border-top: 1px solid var(--rule) }
.requests a { display: grid; grid-template-columns: 42px minmax(0, 1fr) auto; gap: 2px 12px; align-items: baseline; padding: 9px 16px; color: inherit; text-decoration: none }
.requests a:hover { background: var(--page) }
.requests .status { padding-inline: 0; text-align: center }
.requests .why { grid-area: 2 / 2 / auto / -1; font-size: 13px }
.requests .why b { font-weight: 600; margin-right: 6px }
.requests small + small { display: none }

.verdict { border-left: 4px solid var(--ink) }
.verdict h2 { font-size: 16px; border: 0; padding: 14px 16px 0 }
.verdict h2 a { color: var(--ink); font-family: var(--mono) }
.verdict > p { padding: 2px 16px 14px; font-size: 15px }
.verdict dl { border-top: 1px solid var(--rule) }
.verdict dt { color: var(--text) }
pre { padding: 12px 16px; white-space: pre-wrap; color: var(--red); background: var(--red-tint) }
dl { display: grid; padding: 10px 16px; gap: 0 20px }
dd { margin-bottom: 4px }

table { width: 100%; border-collapse: collapse }
th, td { padding: 4px 8px; text-align: left; vertical-align: baseline }
th { font-size: 12px; font-weight: 500 }
tr > th:first-child { padding-left: 16px }
tr > :last-child { padding-right: 16px; text-align: right; white-space: nowrap }
tbody { border-top: 1px solid var(--rule); color: var(--faint) }
tbody th { font-size: 13px }
tr.overridden, tr.overridden th { color: var(--text) }
tbody.last { background: var(--tint) }
.map { display: flex; flex-direction: column; max-height: 80vh }
.map > div { overflow-y: auto; display: grid; grid-template-columns: minmax(0, 560px); justify-content: center }
.map > div > * { grid-area: 1 / 1 }
.map svg { display: block; width: 100%; height: auto }
#decided { height: 1px; margin-top: -68vh; scroll-initial-target: nearest }

@media (max-width: 699px) {
  thead, td:empty { display: none }
  tr { display: grid; grid-template-columns: minmax(0, 1fr) auto; padding: 4px 16px }
  tbody tr > :is(th, td):nth-child(n) { padding: 0 }
  tr > th, tr > .answer { grid-column: 1 / -1 }
  tr > .answer { order: 1 }
}
@media (min-width: 700px) {
  dl { grid-template-columns: fit-content(50%) minmax(0, 1fr) }
  tbody th, td.callback { white-space: nowrap }
  .requests a { grid-template-columns: 42px minmax(0, 2fr) minmax(0, 3fr) 72px 92px }
  .requests .why { grid-area: 1 / 3 }
  .requests small + small { display: block }
  .requests small { text-align: right }
}
@media (min-width: 1100px) {
  main:has(.map) { grid-template-columns: minmax(0, 1fr) min(40%, 540px); align-items: start }
  .map { position: sticky; top: 16px; max-height: calc(100vh - 86px) }
}
`
