import { percentDecode } from '../routing/pattern.js'
import { percentEncode } from './field.js'

/**
 * The attributes that `setCookie()` takes. The defaults are the safe ones.
 * @example setCookie(this.headers, 'theme', 'dark', { maxAge: 86_400, httpOnly: false })
 */
export interface CookieOptions {
  /** Seconds until it expires; 0 deletes it. By default it lasts until the browser closes. */
  maxAge?: number
  /** By default, `/`. */
  path?: string
  /** Shares it with subdomains. By default only this host gets it. */
  domain?: string
  /** Is it sent over HTTPS only? By default, true. */
  secure?: boolean
  /** Is it hidden from scripts? By default, true. */
  httpOnly?: boolean
  /** By default, `Lax`. */
  sameSite?: 'Strict' | 'Lax' | 'None'
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/
/** All but RFC 6265's cookie-octet, and the percent sign, so that decoding gives the value back. */
const NOT_COOKIE_TEXT = /[^!-~]|[",;\\%]/u
/** Browsers drop a cookie whose name and value are longer. */
const MOST_BYTES = 4096

/** Of several cookies with one name, browsers send the one with the longest path first (RFC 6265 §5.4). */
export function readCookie(header: string, name: string): string | undefined {
  for (const pair of header.split(';')) {
    // Not `trim()`: a name that starts with a no-break space could then pass for a `__Host-` cookie.
    const text = pair.replace(/^[ \t]+/, '')
    if (!text.startsWith(`${name}=`)) continue
    const value = text
      .slice(name.length + 1)
      .trim()
      .replace(/^"(.*)"$/, '$1')
    return percentDecode(value) ?? value
  }
  return undefined
}

/**
 * Adds a Set-Cookie header. Any text may be the value, and `request.cookie(name)` gives it back. A cookie that
 * browsers would drop is an error.
 * @example setCookie(this.headers, 'session', id, { maxAge: 3600 })
 */
export function setCookie(headers: Headers, name: string, value: string, options: CookieOptions = {}): void {
  const { maxAge, path = '/', domain, secure = true, httpOnly = true, sameSite = 'Lax' } = options
  const check = (holds: boolean, remedy: string): void => {
    if (!holds) throw new TypeError(`The cookie ${JSON.stringify(name)} cannot be set: ${remedy}`)
  }
  check(TOKEN.test(name), 'give it a name of letters, digits, - and _')
  check(typeof value === 'string', 'give its value as a string')
  const encoded = percentEncode(value, NOT_COOKIE_TEXT)
  check(name.length + encoded.length <= MOST_BYTES, `keep its name and encoded value within ${MOST_BYTES} bytes`)
  check(maxAge === undefined || Number.isSafeInteger(maxAge), 'give maxAge in whole seconds')
  check(!('expires' in options), 'give maxAge, in seconds, in place of expires')
  check(/^\/[!-:<-~]*$/.test(path), 'give a percent-encoded path that starts with / and has no semicolon')
  check(domain === undefined || /^[\w.-]+$/.test(domain), 'give a domain such as example.org')
  check(/^(?:Strict|Lax|None)$/i.test(sameSite), "give sameSite as 'Strict', 'Lax' or 'None'")
  check(secure || !(/^none$/i.test(sameSite) || /^__(?:Secure|Host)-/i.test(name)), 'it needs secure: true')
  check(!/^__Host-/i.test(name) || (path === '/' && !domain), 'a __Host- cookie takes no path or domain')
  const attributes = [
    maxAge !== undefined && `Max-Age=${maxAge}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    secure && 'Secure',
    httpOnly && 'HttpOnly',
    `SameSite=${sameSite}`,
  ]
  headers.append('set-cookie', [`${name}=${encoded}`, ...attributes.filter(Boolean)].join('; '))
}
