import { STATUS_CODES } from 'node:http'

export interface HttpErrorOptions {
  /** More response fields, such as Retry-After. */
  headers?: Record<string, string>
  /** A URI that names the kind of problem (RFC 9457 §3.1.1). */
  type?: string
  /** More members for the problem document. */
  extensions?: Record<string, unknown>
}

/**
 * Thrown from any callback, ends the request with that status. The client sees `detail`.
 * @example throw new HttpError(409, 'That name is taken')
 */
export class HttpError extends Error {
  override readonly name: string = 'HttpError'
  readonly title: string
  readonly type: string
  readonly headers: Readonly<Record<string, string>>
  readonly extensions: Readonly<Record<string, unknown>>

  constructor(
    readonly status: number,
    readonly detail?: string,
    { headers = {}, type = 'about:blank', extensions = {} }: HttpErrorOptions = {},
  ) {
    const title = STATUS_CODES[status] ?? 'Error'
    super(detail ?? title)
    if (!Number.isInteger(status) || status < 300 || status > 599 || status === 304) {
      throw new RangeError(`An HttpError's status is a redirect or an error, not ${status}`)
    }
    this.title = title
    this.type = type
    this.headers = headers
    this.extensions = extensions
  }
}
