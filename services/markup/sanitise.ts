import type { Attributes, IOptions } from 'sanitize-html'
import { lazyImport } from '../lazy-import.js'
import { escapeText, xmlCharacters } from './escape.js'
import { htmlToText } from './html-to-text.js'

export interface SanitiseOptions {
  /** What relative addresses start from. Without it they are dropped, since they would point into our own site. */
  baseUrl?: string | undefined
  /** Keep images, whose hosts then learn who reads them. */
  images?: boolean
  /** Keep `rel="me"`, by which Mastodon verifies a link. Only for what the page's own actor wrote. */
  relMe?: boolean
}

/** Turns untrusted HTML into HTML that runs nothing, and that is also well-formed XML. */
export type Sanitise = (html: string, options?: SanitiseOptions) => string

const loadLibrary = lazyImport<typeof import('sanitize-html')>('sanitize-html', import.meta)

const LINK_SCHEMES = ['http', 'https', 'mailto', 'tel', 'webcal', 'geo', 'xmpp', 'gemini']

const TAGS = `a abbr b blockquote br caption cite code dd del div dl dt em figcaption figure h1 h2 h3 h4 h5 h6 hr i ins
  kbd li mark ol p pre q rp rt ruby s small span strong sub sup table tbody td tfoot th thead tr u ul`.split(/\s+/)

/** Mastodon marks mentions, hashtags and shortened addresses with these. Any other could borrow a page's own styles. */
const CLASSES = ['mention', 'hashtag', 'h-card', 'u-url', 'invisible', 'ellipsis']

/** htmlparser2 takes time in the square of the nesting depth. A text with more tags than this loses its markup. */
const MAX_TAGS = 10_000

/** The address as a browser would read it, if following it runs nothing. */
export function safeLink(address: string | undefined, baseUrl?: string): string | undefined {
  const url = address ? (URL.parse(address) ?? URL.parse(address, baseUrl)) : null
  return url && LINK_SCHEMES.includes(url.protocol.slice(0, -1)) ? url.href : undefined
}

/** Plain text as HTML that shows the same. */
export function textToHtml(text: string): string {
  return escapeText(text.replace(/\r\n?/g, '\n')).replaceAll('\n', '<br />\n')
}

/** The library takes long to load, so it is loaded when first needed. */
export async function loadSanitiser(): Promise<Sanitise> {
  const sanitizeHtml = await loadLibrary()
  return (html, options = {}) =>
    html.split('<', MAX_TAGS + 1).length > MAX_TAGS
      ? textToHtml(htmlToText(html, options.baseUrl))
      : xmlCharacters(sanitizeHtml(html, policy(options)))
}

function policy({ baseUrl, images, relMe }: SanitiseOptions): IOptions {
  return {
    allowedTags: images ? [...TAGS, 'img'] : TAGS,
    allowedAttributes: { a: ['href', 'rel', 'title'], abbr: ['title'], img: ['src', 'alt'], ol: ['start'] },
    allowedClasses: { a: CLASSES, span: CLASSES },
    allowedSchemes: LINK_SCHEMES,
    allowedSchemesByTag: { img: ['http', 'https'] },
    nonTextTags: ['script', 'style', 'textarea', 'option', 'xmp', 'title', 'template'],
    // An attribute with no value is not XML.
    nonBooleanAttributes: ['*'],
    nestingLimit: 64,
    parseStyleAttributes: false,
    transformTags: {
      a: (tagName, attributes) => ({ tagName, attribs: linkAttributes(attributes, baseUrl, relMe) }),
      img: (tagName, { src, alt = '' }) => ({ tagName, attribs: { src: safeLink(src, baseUrl) ?? '', alt } }),
    },
    exclusiveFilter: ({ tag, attribs }) => tag === 'img' && !attribs.src,
  }
}

function linkAttributes(attributes: Attributes, baseUrl: string | undefined, relMe = false): Attributes {
  const href = safeLink(attributes.href, baseUrl)
  const me = relMe && /(^|\s)me(\s|$)/i.test(attributes.rel ?? '') ? 'me ' : ''
  return href ? { ...attributes, href, rel: `${me}nofollow noopener noreferrer` } : {}
}
