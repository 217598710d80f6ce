import { inspect } from 'node:util'
import { HttpError } from '../http-error.js'
import { Outcome } from '../outcome.js'

const HIDDEN = '(hidden)'
const LONGEST = 300

/** Any other field may be a credential, so a trace shows its name alone. */
const HARMLESS_FIELD =
  /^(?:accept.*|access-control-.*|allow|cache-control|connection|content-(?!location).*|date|etag|expect|expires|host|if-.*|last-modified|origin|range|retry-after|sec-fetch-.*|transfer-encoding|user-agent|vary|www-authenticate)$/

export function redactFields(fields: Iterable<[string, string | string[]]>): Record<string, string> {
  return Object.fromEntries([...fields].map(([name, value]) => [name, redactField(name, String(value))]))
}

function redactField(name: string, value: string): string {
  if (name.endsWith('location')) return redactTarget(value)
  return HARMLESS_FIELD.test(name) ? shorten(value) : HIDDEN
}

/** Hides the parameters that are named like a credential, or that hold an address, which may be a secret one. */
export function redactTarget(target: string): string {
  return shorten(
    target.replace(/([?&][^=&]*=)([^&]*)/g, (whole, name: string, value: string) =>
      /token|key|secret|pass|auth|sig|code|session|jwt|credential/i.test(name) || /:\/\/|%3A%2F%2F/i.test(value)
        ? name + HIDDEN
        : whole,
    ),
  )
}

/** An answer in a few words. Content is told by its size, since it may be private. */
export function describeAnswer(callback: string, answer: unknown): string {
  if (answer instanceof HttpError) return shorten(`HttpError ${answer.status}: ${answer.message}`)
  if (answer instanceof Error) return shorten(String(answer))
  if (answer instanceof Outcome) return `${answer.kind}(${redactTarget(answer.location ?? '')})`
  if (answer === undefined) return 'nothing'
  // In plain JavaScript, these may give the token or the user that they found.
  if (callback === 'isAuthorized' || callback === 'forbidden') return String(Boolean(answer))
  if (/^(?:provider|acceptor|processPost|deleteResource)$/.test(callback)) return describeContent(answer)
  if (callback.includes('Types')) return shorten(Object.keys(Object(answer)).join(', ')) || 'none'
  if (callback.startsWith('moved')) return redactTarget(String(answer))
  return shorten(inspect(answer, { depth: 1, breakLength: Number.POSITIVE_INFINITY, compact: true }))
}

function describeContent(content: unknown): string {
  if (typeof content === 'string' || content instanceof Uint8Array) return `${Buffer.byteLength(content)} bytes`
  return Symbol.asyncIterator in Object(content) ? 'a stream' : 'a value'
}

function shorten(text: string): string {
  return text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text
}
