import type { Exchange } from '../graph/exchange.js'
import { HttpError } from '../http-error.js'
import { Outcome } from '../outcome.js'
import { OTHER_COPY, warn } from '../warn.js'

/** Looks at what a provider or an action returned. An `HttpError` counts as thrown, and what is like one gets a warning. */
export function checkResult({ resource }: Exchange, result: unknown, source: 'A provider' | 'An action'): void {
  if (result instanceof HttpError) throw result
  const mistake = mistakeIn(result, source === 'A provider' ? 'the content itself' : 'ok(), created() or seeOther()')
  if (mistake) warn(`${source} of ${resource.constructor.name} returned ${mistake}`)
}

function mistakeIn(result: unknown, wanted: string): string | undefined {
  if (result instanceof Error) return 'an Error, which does not fail the request: throw it'
  const isOutcome = result?.constructor?.name === 'Outcome' && 'kind' in Object(result) && 'location' in Object(result)
  if (isOutcome && !(result instanceof Outcome)) return `an outcome that ${OTHER_COPY}`
  // Naming the global `Response` would make Node load its whole fetch client.
  if (Object.prototype.toString.call(result) !== '[object Response]') return undefined
  return `a Response, whose status, headers and body are not sent: return ${wanted}, or throw an HttpError`
}
