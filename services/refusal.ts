/** Why a service will not, or cannot, do what it was asked. */
export type RefusalKind =
  /** The input cannot be parsed. */
  | 'malformed'
  /** The input parses, but breaks a rule. */
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'missing'
  | 'gone'
  | 'conflict'
  | 'too-large'
  /** The input is in a format that is not taken. */
  | 'unsupported'
  /** Another server failed, or gave an answer that cannot be used. */
  | 'upstream'
  /** Asking again later may work. */
  | 'unavailable'
  | 'no-space'

/**
 * A failure that is no bug. Its message is one line for the user that names the cause and the remedy:
 * resources send it as an HTTP error, and commands print it without a stack.
 */
export class Refusal extends Error {
  override readonly name: string = 'Refusal'

  constructor(
    readonly kind: RefusalKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options)
  }
}

/** Puts `place` before a refusal's message. Other errors stay as they are. */
export function refusalIn(place: string, error: unknown): unknown {
  return error instanceof Refusal ? new Refusal(error.kind, `${place}: ${error.message}`, { cause: error }) : error
}
