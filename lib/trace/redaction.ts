import { inspect } from 'node:util'
import { HttpError } from '../http-error.js'
import { Outcome } from '../outcome.js'
import type { Incoming } from '../request/incoming.js'

const HIDDEN = '(hidden)'
const LONGEST_TEXT = 300
const LONGEST_STACK = 4000
const MOST_CAUSES = 3

/** Any other field may be a credential, so a trace shows its name alone. */
const HARMLESS_FIELD =
  /^(?:accept.*|access-control-.*|allow|cache-control|connection|content-(?!location).*|date|etag|expect|expires|host|if-.*|last-modified|origin|range|retry-after|sec-(?:ch|fetch)-.*|transfer-encoding|user-agent|vary|www-authenticate)$/
const CREDENTIAL_NAME = /token|key|secret|pass|auth|sig|code|session|jwt|credential|cookie/i
const PARAMETER = /([?&#][^=&?#\s]*=)([^&#\s]*)/g

export function redactFields(fields: Iterable<[string, string | string[]]>): Record<string, string> {
  return Object.fromEntries([...fields].map(([name, value]) => [name, redactField(name, String(value))]))
}

function redactField(name: string, value: string): string {
  if (name.endsWith('location')) return redactTarget(value)
  return HARMLESS_FIELD.test(name) ? shorten(value) : HIDDEN
}

export function redactTarget(target: string): string {
  return redactText(target, [])
}

/**
 * Hides the given credentials; and in any address, its user, and the parameters that are named like a credential or
 * that hold another address, which may be a secret one.
 */
export function redactText(text: string, credentials: readonly string[], longest = LONGEST_TEXT): string {
  const redacted = credentials
    .toSorted((a, b) => b.length - a.length)
    .reduce((rest, credential) => rest.replaceAll(credential, HIDDEN), text)
    .replace(/:\/\/[^/?#\s]*@/g, `://${HIDDEN}@`)
    .replace(PARAMETER, (whole, name: string, value: string) =>
      CREDENTIAL_NAME.test(name) || /:\/\/|%3A%2F%2F/i.test(value) ? name + HIDDEN : whole,
    )
  return shorten(redacted, longest)
}

/** The words of a request that may be credentials. Shorter ones, such as `Bearer`, would be found in any text. */
export function credentialsOf(incoming: Incoming): string[] {
  const query = new URLSearchParams(/\?.*/.exec(incoming.target)?.[0])
  return [...incoming.headers(), ...query].flatMap(([name, value]) =>
    CREDENTIAL_NAME.test(name) && !HARMLESS_FIELD.test(name) ? (value.match(/[^\s;,="]{8,}/g) ?? []) : [],
  )
}

/** An answer in a few words. Content is told by its size, since it may be private. */
export function describeAnswer(callback: string, answer: unknown): string {
  if (answer instanceof HttpError) return `HttpError ${answer.status}: ${answer.message}`
  if (answer instanceof Error) return String(answer)
  if (answer instanceof Outcome) return `${answer.kind}(${redactTarget(answer.location ?? '')})`
  if (answer === undefined) return 'nothing'
  // In plain JavaScript, a question may be answered with the token, the user or the record that was found.
  if (/^(?:is[A-Z].*|forbidden|resourceExists|previouslyExisted)$/.test(callback)) return String(Boolean(answer))
  if (/^(?:provider|acceptor|processPost|deleteResource)$/.test(callback)) return describeContent(answer)
  if (callback.includes('Types')) return offeredTypes(answer).join(', ') || 'none'
  if (callback.startsWith('moved')) return String(answer)
  if (Array.isArray(answer)) return answer.join(', ') || 'none'
  return inspect(answer, { depth: 1, breakLength: Number.POSITIVE_INFINITY, compact: true })
}

/** The stack, and those of its causes. An error's other properties are left out, since they may hold anything. */
export function describeException(thrown: unknown, credentials: readonly string[]): string {
  const stacks: string[] = []
  let error = thrown
  do {
    stacks.push(
      redactText((error instanceof Error && error.stack) || describeAnswer('', error), credentials, LONGEST_STACK),
    )
    error = error instanceof Error ? error.cause : undefined
  } while (error !== undefined && stacks.length <= MOST_CAUSES)
  return stacks.join('\nCaused by ')
}

function offeredTypes(answer: unknown): string[] {
  return Object.entries(Object(answer)).flatMap(([type, work]) => (work === undefined ? [] : [type]))
}

function describeContent(content: unknown): string {
  if (typeof content === 'string' || content instanceof Uint8Array) return `${Buffer.byteLength(content)} bytes`
  return Symbol.asyncIterator in Object(content) ? 'a stream' : 'a value'
}

function shorten(text: string, longest = LONGEST_TEXT): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text
}
