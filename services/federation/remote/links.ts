import { decodeHTMLAttribute } from 'entities/decode'
import type { FetchedResponse } from '../../net/http-client.js'
import { isActivityPubType } from './responses.js'

const ELEMENT = /<link\s([^<>]*)>/gi
const HEADER_LINK = /<([^<>]*)>([^<]*)/g
const ATTRIBUTE = /(?<![\w-])([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"';,]+))/g

/** The attributes of the `<link>` elements of a page or of a host-meta document, and the links of its `Link` header. */
export function linksOf({ header, body }: FetchedResponse, relation: string): Record<string, string | undefined>[] {
  return [
    ...[...(header('link') ?? '').matchAll(HEADER_LINK)].map(([, href, rest]) => ({ ...attributesIn(rest), href })),
    ...[...body.toString().matchAll(ELEMENT)].map(([, attributes]) => attributesIn(attributes)),
  ].filter(({ rel }: Record<string, string | undefined>) => rel?.toLowerCase().split(/\s+/).includes(relation))
}

/** The address of the ActivityPub document that a web page stands for. */
export function alternateOf(response: FetchedResponse): string | undefined {
  if (!/html/i.test(response.header('content-type') ?? '')) return undefined
  const href = linksOf(response, 'alternate').find(({ type = '' }) => isActivityPubType(type))?.href
  return href && URL.parse(href, response.url.href)?.href
}

function attributesIn(text = ''): Record<string, string | undefined> {
  return Object.fromEntries(
    [...text.matchAll(ATTRIBUTE)].map(([, name = '', ...values]) => [
      name.toLowerCase(),
      decodeHTMLAttribute(values.join('')),
    ]),
  )
}
