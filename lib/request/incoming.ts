/** A request, as an adapter hands it to the engine. */
export interface Incoming {
  readonly method: string
  /** The path and query, as they were sent. */
  readonly target: string
  readonly scheme: string
  readonly host: string | undefined
  readonly remoteAddress: string | undefined
  /** Has it more than one Host line? */
  repeatsHost?(): boolean
  /** `name` is in lower case. Repeated lines come as one list. */
  header(name: string): string | undefined
  headers(): Headers
  /** Aborts when the client leaves. */
  signal(): AbortSignal
  /** The content as it was sent. A client that waits for 100 Continue is told to go on. */
  content(): AsyncIterator<Uint8Array>
}
