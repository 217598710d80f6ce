/** What came of an action. Make one with `ok`, `created`, `accepted`, `seeOther` or `represent`. */
export class Outcome {
  constructor(
    readonly kind: 'ok' | 'created' | 'accepted' | 'seeOther' | 'represent',
    readonly location?: string,
    readonly value?: unknown,
    readonly type?: string,
  ) {}
}

/** 200 with `value`, which is anything that a provider may return. With no `type`, it is serialised as JSON. */
export function ok(value: unknown, type?: string): Outcome {
  return new Outcome('ok', undefined, value, type)
}

/** 201 with Location, and `value` as for `ok`. */
export function created(location: string | URL, value?: unknown, type?: string): Outcome {
  return new Outcome('created', String(location), value, type)
}

/** 202: the work goes on after the answer. */
export function accepted(): Outcome {
  return new Outcome('accepted')
}

/** 303: the result is at another address. */
export function seeOther(url: string | URL): Outcome {
  return new Outcome('seeOther', String(url))
}

/** Answers with the resource as it is now: asks again from `resourceExists`, and skips the preconditions. */
export function represent(): Outcome {
  return new Outcome('represent')
}
