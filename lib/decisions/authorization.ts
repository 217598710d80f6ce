import type { Options } from '../json/operation.js'
import type { Answers, Method } from '../resource.js'

/** In Webmachine a challenge or a status is a way to refuse. Here either would be truthy, and admit the client. */
export function isAuthorized(answers: Answers, _method: Method, operation: Options | undefined): boolean {
  const answer: unknown = answers.isAuthorized
  if (!answer) return operation?.anonymous === true
  if (answer === true || (typeof answer === 'object' && !(answer instanceof Error))) return true
  throw new TypeError(
    'isAuthorized() must give true or false: to refuse otherwise, override challenge() or throw an HttpError',
  )
}
