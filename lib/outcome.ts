import { Body } from './request/body.js'
import { warn } from './warn.js'

/**
 * What came of an action. Make one with `ok`, `created`, `accepted`, `seeOther` or `represent`.
 * @example const save = async (body: Body): Promise<Outcome> => created(await store(await body.text()))
 */
export class Outcome {
  constructor(
    readonly kind: 'ok' | 'created' | 'accepted' | 'seeOther' | 'represent',
    readonly location?: string,
    readonly value?: unknown,
    readonly type?: string,
  ) {}
}

/**
 * 200 with `value`, which is anything that a provider may return. With no `type`, it is serialised as JSON.
 * @example return ok({ total: 3 })
 */
export function ok(value: unknown, type?: string): Outcome {
  return new Outcome('ok', undefined, value, type)
}

/**
 * 201 with Location, and `value` as for `ok`.
 * @example return created(`/notes/${note.id}`, note)
 */
export function created(location: string | URL, value?: unknown, type?: string): Outcome {
  return new Outcome('created', addressOf(location, 'created'), value, type)
}

/**
 * 202: the work goes on after the answer. `location` is where its status can be read, and `value` is as for `ok`.
 * @example return accepted(`/jobs/${job.id}`, { state: 'running' })
 */
export function accepted(location: string | URL, value?: unknown, type?: string): Outcome
export function accepted(): Outcome
export function accepted(location?: string | URL, value?: unknown, type?: string): Outcome {
  // `accepted` itself can be an acceptor, and is then given the body.
  const hasNone = location === undefined || location instanceof Body
  return new Outcome('accepted', hasNone ? undefined : addressOf(location, 'accepted'), value, type)
}

/**
 * 303: the result is at another address. A provider may return it too.
 * @example return seeOther('/thanks')
 */
export function seeOther(url: string | URL): Outcome {
  return new Outcome('seeOther', addressOf(url, 'seeOther'))
}

/**
 * Answers with the resource as it is now: asks again from `resourceExists`, and skips the preconditions.
 * @example notes.set(id, await body.text()); return represent()
 */
export function represent(): Outcome {
  return new Outcome('represent')
}

/** In JavaScript anything may be passed. What has no text of its own makes no Location. */
function addressOf(location: unknown, caller: string): string | undefined {
  const text = location?.toString?.()
  if (text !== undefined && !text.startsWith('[object ')) return text
  warn(
    `${caller}() was given no address, so no Location is sent: its first argument is one, as in ${caller}('/notes/1')`,
  )
  return undefined
}
