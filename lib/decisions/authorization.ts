import type { Answers } from '../resource.js'

/** In Webmachine a challenge or a status is a way to refuse. Here either would be truthy, and admit the client. */
export function isAuthorized(answers: Answers): boolean {
  const answer: unknown = answers.isAuthorized
  if (!answer || answer === true || (typeof answer === 'object' && !(answer instanceof Error))) return Boolean(answer)
  throw new TypeError(
    'isAuthorized() must give true or false: to refuse otherwise, override challenge() or throw an HttpError',
  )
}
