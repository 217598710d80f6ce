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

export interface RefusalOptions extends ErrorOptions {
  /** A remedy that names a command. It ends `message`; where there is no shell, show `reason` instead. */
  hint?: string
}

/**
 * A failure that is no bug. Its message is one line for the user that names the cause and the remedy:
 * resources send it as an HTTP error, and commands print it without a stack.
 */
export class Refusal extends Error {
  override readonly name: string = 'Refusal'
  readonly hint: string | undefined

  constructor(
    readonly kind: RefusalKind,
    readonly reason: string,
    options?: RefusalOptions,
  ) {
    super(options?.hint ? `${reason}: ${options.hint}` : reason, options)
    this.hint = options?.hint
  }
}

/** This server lacks its database, disk space, memory or open files. That says nothing about a request or a peer. */
export class ServerFailure extends Refusal {}

/** Whether the input or another server is at fault. Only such an error may be skipped, as a failed source is. */
export function isExternalFault(error: unknown): error is Refusal {
  return error instanceof Refusal && !(error instanceof ServerFailure)
}

/** Returns nothing in place of an external fault, for what the caller can do without. */
export async function optionally<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt
  } catch (error) {
    if (isExternalFault(error)) return undefined
    throw error
  }
}

/** Puts `place` before a refusal's message. Other errors stay as they are. */
export function refusalIn(place: string, error: unknown): unknown {
  if (!(error instanceof Refusal)) return error
  return new Refusal(error.kind, `${place}: ${error.reason}`, { cause: error, hint: error.hint })
}
