import { createHash } from 'node:crypto'
import { Markup, markup } from '../../syntax/markup.js'
import { colourOf } from '../diagram/diagram.js'
import { STYLE } from './style.js'

/** Allows the page's own style sheet, and its empty icon. */
export function contentSecurityPolicy(): string {
  const hash = createHash('sha256').update(STYLE).digest('base64')
  return `default-src 'none'; style-src 'sha256-${hash}'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`
}

/** The icon keeps the browser from asking for /favicon.ico, which would be traced. */
export function page(title: string, link: Markup, content: Markup): string {
  return String(markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title} · Turnout debugger</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style>
<header><span><b>Turnout</b> <span class="faint">debugger</span></span>${link}</header>
<main>${content}</main>
</html>
`)
}

export function statusBadge(status: number | undefined): Markup {
  return markup`<span class="status ${colourOf(status)}">${status ?? '…'}</span>`
}

export function duration(milliseconds: number | undefined): string {
  if (milliseconds === undefined) return 'running'
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`
  return milliseconds >= 1 ? `${milliseconds.toFixed(1)} ms` : `${Math.round(milliseconds * 1000)} µs`
}

export function clockTime(time: string): Markup {
  return markup`<time datetime="${time}">${time.slice(11, 19)} UTC</time>`
}
