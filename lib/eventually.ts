/**
 * A value now, or later. The engine makes no promise until a callback gives it one.
 * @example resourceExists(): Eventually<boolean> { return this.context.has(this.params.id) }
 */
export type Eventually<T> = T | PromiseLike<T>

export function isPending<T>(value: Eventually<T>): value is PromiseLike<T> {
  return typeof value === 'object' && typeof (value as Partial<PromiseLike<T>> | null)?.then === 'function'
}

/** Goes on with the value: at once, if it is there. */
export function andThen<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return isPending(value) ? value.then(next) : next(value)
}

/** `try` and `catch`, for work that may or may not be asynchronous. */
export function attempt<T>(work: () => Eventually<T>, recover: (error: unknown) => Eventually<T>): Eventually<T> {
  try {
    const result = work()
    return isPending(result) ? result.then(undefined, recover) : result
  } catch (error) {
    return recover(error)
  }
}
