const HIDDEN = '[hidden]'
const LONGEST_TEXT = 4000
const MOST_CAUSES = 3

/** Patterns that are secret in any context. */
const SECRETS = [
  /-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]*?(?:-----END [A-Z ]*-----|$)/g,
  /(?<=\b(?:Bearer|Basic|Credential=|Signature=) ?)[\w+/=.~%-]{12,}/g,
  // A JWT, and the key of a token of ours.
  /\beyJ[\w-]+\.[\w-]+\.[\w-]*/g,
  /(?<=^|[^\w-]|%2F)[\w-]{43}(?![\w-])/gi,
]
/** Any address may be a private calendar's, also when it is percent-encoded or escaped for JSON. */
const ADDRESS = /(?:https?|webcals?|postgres(?:ql)?)(?::[\\/]|(?::|%(?:25)?3A)%(?:25)?2F|%3A\/)\S*/gi

/** Takes secrets out of what is logged. */
export class Redaction {
  /** `known` are the configuration's secrets, which no pattern can recognise. */
  constructor(private readonly known: readonly string[]) {}

  /** For text that may quote anything, such as an error's message or a request's path. */
  text(text: string): string {
    return this.withoutSecrets(text).replace(ADDRESS, HIDDEN)
  }

  /** For what a caller chose to log. An address there is a peer's, and loses only its password and query. */
  fact(value: unknown, depth = 0): unknown {
    if (value instanceof Error) return this.error(value)
    if (typeof value === 'string') {
      return this.withoutSecrets(value).replace(ADDRESS, (url) => url.replace(/(?<=\/\/)[^/]*@|[?#].*/g, ''))
    }
    if (typeof value !== 'object' || value === null) return value
    if (depth > 2 || ArrayBuffer.isView(value)) return HIDDEN
    if (Array.isArray(value)) return value.slice(0, 100).map((item) => this.fact(item, depth + 1))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.fact(item, depth + 1)]))
  }

  /** Libraries attach requests, rows and options to their errors, so only these properties are kept. */
  error(error: unknown, depth = 0): Record<string, unknown> {
    if (!(error instanceof Error))
      return { type: typeof error, message: typeof error === 'string' ? this.text(error) : HIDDEN }
    return {
      type: error.name,
      message: this.text(String(error.message)),
      code: 'code' in error && typeof error.code === 'string' ? this.text(error.code) : undefined,
      stack: error.stack && this.text(error.stack),
      cause: error.cause === undefined || depth >= MOST_CAUSES ? undefined : this.error(error.cause, depth + 1),
    }
  }

  private withoutSecrets(text: string): string {
    // Cut once to bound the work, and again so that no half of a secret is left at the end.
    const start = text.slice(0, 2 * LONGEST_TEXT)
    const hidden = [...this.known, ...SECRETS].reduce<string>((rest, secret) => rest.replaceAll(secret, HIDDEN), start)
    return hidden.slice(0, LONGEST_TEXT)
  }
}
