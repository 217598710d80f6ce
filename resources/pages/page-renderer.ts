import type { Config } from '../../services/config/config.js'
import { fingerprint } from '../../services/fingerprint.js'
import { findLocale, languages } from '../../services/languages/languages.js'
import { Refusal } from '../../services/refusal.js'
import { printableText } from '../../services/text/control-characters.js'
import type { PageContext } from './page-context.js'
import { fill, type Values } from './rendering/fill.js'
import type { Templates } from './rendering/templates.js'

export const HTML_TYPE = 'text/html; charset=utf-8'

/** A template, what it shows, and what the frame around it says in `<head>`. */
export interface Page {
  template: string
  values: Values
  title: string
  description?: string
  /** Its canonical address. A page without one asks not to be indexed. */
  url?: string
  /** The address of this very view, to offer it in other languages. By default that is the request's. */
  view?: string | false
  image?: string
  /** The same resource in other media types. */
  alternates?: Record<string, string>
  /** The page is shown in another site's iframe, so it has no header or footer. */
  isEmbedded?: boolean
}

export interface Asset {
  type: string
  text: string
  version: string
}

/** What all pages share: the frame, the style sheet and the policy. */
export class PageRenderer {
  /** The path of `root_iri`. Links within the site start from it, so they work by whichever name the host is reached. */
  readonly root: string
  readonly style: Asset
  readonly icon: Asset
  private readonly origin: string

  constructor(
    private readonly templates: Templates,
    private readonly config: Pick<Config, 'root_iri' | 'events'>,
  ) {
    const { pathname, origin } = new URL(config.root_iri)
    this.root = pathname
    this.origin = origin
    this.style = { type: 'text/css', text: templates.style, version: fingerprint(templates.style) }
    this.icon = { type: 'image/svg+xml', text: templates.icon, version: fingerprint(templates.icon) }
  }

  render(
    shown: Page,
    { locale, instanceDetails, query }: Pick<PageContext, 'locale' | 'instanceDetails' | 'query'>,
  ): string {
    const { template, values, alternates = {}, isEmbedded, title, description, url, view = `?${query}` } = shown
    const { name, summary, icon: logo } = instanceDetails
    const { root } = this
    const { trees } = this.templates
    const site = {
      name,
      summary,
      root,
      style: `${root}_site/style.css?${this.style.version}`,
      icon: logo ?? `${root}_site/icon.svg?${this.icon.version}`,
      logo,
      builder: this.config.events.public_queries && `${root}events`,
    }
    // There are no cookies, so a chosen language travels in the links.
    const chosen = findLocale(query.get('lang'))?.tag
    const relink = chosen
      ? (address: string): string => (this.isOwn(address) ? inLanguage(address, chosen) : address)
      : undefined
    const page = {
      title,
      description,
      url,
      image: shown.image ?? logo,
      alternates: Object.entries(alternates).map(([type, url]) => ({ alternate: { type, url } })),
      embedded: isEmbedded,
      language: locale.tag,
      chosenLanguage: chosen,
      languages: view ? languageLinks(view, locale.tag) : [],
    }
    try {
      const options = { templates: trees, locale, relink }
      return printableText(
        fill(trees.get('page.html') ?? [], trees.get(template) ?? [], { ...values, site, page }, options),
      )
    } catch (cause) {
      // A broken template is the operator's error, not the visitor's, so it is logged and answered with 500.
      throw cause instanceof Refusal ? new Error(`A page cannot be written: ${cause.message}`) : cause
    }
  }

  /** The address, if a page may load it. Files on other hosts are only linked, or those would learn who reads here. */
  loadable(address: string | undefined): string | undefined {
    const url = URL.parse(address ?? '')
    return url?.origin === this.origin && /^https?:$/.test(url.protocol) ? url.href : undefined
  }

  /** Sets the headers that every page has. No page runs a script. */
  setSecurityHeaders(headers: Headers, { allowsFraming = false } = {}): void {
    // Content-Security-Policy has no syntax for IPv6 addresses.
    const own = this.origin.includes('[') ? "'self'" : `'self' ${this.origin}`
    const policy = ["default-src 'none'", "style-src 'self'", `img-src ${own}`, `media-src ${own}`]
    policy.push("form-action 'self'", "base-uri 'none'", ...(allowsFraming ? [] : ["frame-ancestors 'none'"]))
    headers.set('content-security-policy', policy.join('; '))
    headers.set('x-content-type-options', 'nosniff')
    // A query's address holds those of its sources, which may be secrets.
    headers.set('referrer-policy', 'no-referrer')
  }

  private isOwn(address: string): boolean {
    return [this.config.root_iri, this.root, '?'].some((start) => address.startsWith(start))
  }
}

function languageLinks(view: string, current: string): Values[] {
  return [...languages()].map(([tag, { name }]) => ({
    language: { tag, name, url: inLanguage(view, tag), current: current.split('-')[0] === tag },
  }))
}

function inLanguage(address: string, tag: string): string {
  const [, path, query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(#.*)?$/s.exec(address) ?? []
  const others = query.split('&').filter((pair) => pair && !pair.startsWith('lang='))
  return `${path}?${[...others, `lang=${tag}`].join('&')}${fragment}`
}
