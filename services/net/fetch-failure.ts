import { errorCode } from '../error-code.js'
import { Refusal } from '../refusal.js'

/** Only `network` and `timeout` may go away by themselves. */
export type FetchFault = 'url' | 'address' | 'redirects' | 'size' | 'coding' | 'network' | 'timeout'

/** An outgoing request that got no whole answer. The message never holds the URL, which may be a secret. */
export class FetchFailure extends Refusal {
  constructor(
    readonly fault: FetchFault,
    message: string,
    /** That of Node, OpenSSL or undici. */
    readonly code?: string,
  ) {
    super('upstream', message)
  }

  get isTemporary(): boolean {
    return this.fault === 'network' || this.fault === 'timeout'
  }
}

const CUT = /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/

/** By the code of Node, OpenSSL or undici. */
const CAUSES: [RegExp, string][] = [
  [/^ENOTFOUND/, 'The host name is not known'],
  [/^EAI_/, 'The host name could not be looked up'],
  [/^ECONNREFUSED/, 'The host refused the connection'],
  [/^(ENETUNREACH|EHOSTUNREACH|ETIMEDOUT)/, 'The host cannot be reached'],
  [CUT, 'The host cut the connection'],
  [/^UND_ERR_RES_CONTENT_LENGTH/, "The host's answer is not as long as its Content-Length says"],
  [/^UND_ERR_HEADERS_OVERFLOW/, "The host's headers are too long"],
  [/^CERT_HAS_EXPIRED/, "The host's certificate has expired"],
  [/^ERR_TLS_CERT_ALTNAME/, "The host's certificate is for another name"],
  [/SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)/, "The host's certificate does not lead to a known authority"],
  [/^(EPROTO$|ERR_SSL_)/, 'No TLS connection could be agreed with the host'],
]

export function isCutConnection(error: unknown): boolean {
  return CUT.test(errorCode(error) ?? '')
}

/** Node's own messages hold the host's name or address, so only the code is passed on. */
export function networkFailure(error: unknown): FetchFailure {
  if (error instanceof Error && error.name === 'HTTPParserError') {
    // The parser's reason is a fixed text, such as "Invalid header token".
    const [, reason = 'no reason is known'] = /\((.+)\)$/.exec(error.message) ?? []
    return new FetchFailure('network', `The host's answer is not valid HTTP (${reason})`, errorCode(error))
  }
  const code = errorCode(error) ?? (error instanceof Error ? error.name : 'unknown')
  const [, cause = 'The request failed'] = CAUSES.find(([codes]) => codes.test(code)) ?? []
  return new FetchFailure('network', `${cause} (${code})`, code)
}
