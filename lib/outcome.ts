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
  return new Outcome('created', String(location), value, type)
}

/**
 * 202: the work goes on after the answer.
 * @example processPost() { jobs.start(); return accepted() }
 */
export function accepted(): Outcome {
  return new Outcome('accepted')
}

/**
 * 303: the result is at another address.
 * @example return seeOther('/thanks')
 */
export function seeOther(url: string | URL): Outcome {
  return new Outcome('seeOther', String(url))
}

/**
 * Answers with the resource as it is now: asks again from `resourceExists`, and skips the preconditions.
 * @example notes.set(id, await body.text()); return represent()
 */
export function represent(): Outcome {
  return new Outcome('represent')
}
