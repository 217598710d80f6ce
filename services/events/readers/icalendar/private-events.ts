import type { Pacer } from '../../../concurrency/pacer.js'
import type { Component } from './component.js'
import { parsed, type UnreadEvent } from './outline.js'

/** RFC 5545 §3.8.1.3: a program's own class counts as private. Any other word is taken for a misspelt PUBLIC. */
const PRIVATE = /PRIVATE|CONFIDENTIAL|^\s*X-/i
/** A quick test that avoids parsing most events twice. */
const MAY_BE_PRIVATE = /CLASS(?!:PUBLIC(?:\n|$))/i

/** Gives the test for the events of a private CLASS, and for their overrides, which often do not repeat it. */
export async function privacyAmong(events: UnreadEvent[], pacer: Pacer): Promise<(event: Component) => boolean> {
  const series = new Set<string | undefined>()
  await pacer.each(events, (unread) => {
    if (typeof unread === 'string' && !MAY_BE_PRIVATE.test(unread)) return
    const event = parsed(unread)
    if (hasPrivateClass(event) && !event.first('RECURRENCE-ID')) series.add(event.text('UID'))
  })
  return (event) =>
    hasPrivateClass(event) || (event.first('RECURRENCE-ID') !== undefined && series.has(event.text('UID')))
}

function hasPrivateClass(event: Component): boolean {
  return event.all('CLASS').some(({ value }) => PRIVATE.test(value))
}
