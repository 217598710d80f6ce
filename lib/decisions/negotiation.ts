import Negotiator from 'negotiator'
import type { Exchange } from '../graph/exchange.js'
import type { Providers } from '../resource.js'
import { mediaType } from '../syntax/media-type.js'
import { isSameList, remember } from '../syntax/remember.js'

/** Gives the best of some offers for one field's value. */
type Choose = (field: string, offers: readonly string[]) => string | undefined

/** The lists of offers that are remembered for one value of a field. */
const MOST_LISTS = 16

/** Negotiates once for each pair of a field's value and a list of offers. */
function remembered(choose: (field: string, offers: string[]) => string | undefined): Choose {
  const choicesFor = remember((): { offers: string[]; best: string | undefined }[] => [])
  return (field, offers) => {
    const choices = choicesFor(field)
    const known = choices.find((choice) => isSameList(choice.offers, offers))
    if (known) return known.best
    const best = choose(field, [...offers])
    if (choices.unshift({ offers: [...offers], best }) > MOST_LISTS) choices.pop()
    return best
  }
}

/** A parameter of a media range, other than its weight. */
const PARAMETER = /;\s*(?!q=)[\w.+-]+=(?:"(?:[^"\\]|\\.)*"|[^;,]*)/gi

const chooseType = remembered((field, offers) => {
  // Text is UTF-8 whatever is asked, and a `charset` would keep `application/json` from matching at all.
  // Java's HttpURLConnection, among others, writes a lone `*` for the full wildcard.
  const accept = field.replace(/;\s*charset=[^;,]*/gi, '').replace(/(^|,)\s*\*(?=\s*(?:[;,]|$))/g, '$1*/*')
  return acceptable(accept, offers)[0] ?? acceptable(accept.replace(PARAMETER, ''), bareOffers(accept, offers))[0]
})

function acceptable(accept: string, offers: string[]): string[] {
  return new Negotiator({ headers: { accept } }).mediaTypes(offers)
}

/** The offers that may stand in for a type with parameters: those that have none, and that no `q=0` rules out. */
function bareOffers(accept: string, offers: string[]): string[] {
  const allowed = acceptable(`*/*, ${accept}`, offers)
  const isBare = (offer: string): boolean =>
    Object.keys(mediaType(offer).parameters).every((name) => name === 'charset')
  return offers.filter((offer) => isBare(offer) && allowed.includes(offer))
}

const chooseLanguage = remembered((field, offers) =>
  new Negotiator({ headers: { 'accept-language': field } }).language(offers),
)

/**
 * Browsers list gzip before br and mean nothing by it, so our order breaks ties; the types lack that option.
 * `x-gzip` is gzip (RFC 9110 §8.4.1.3).
 */
const chooseCoding = remembered((field, offers) => {
  const negotiator: { encoding(offers: string[], options: { preferred: string[] }): string | undefined } =
    new Negotiator({ headers: { 'accept-encoding': field.replace(/\bx-gzip/gi, 'gzip') } })
  const best = negotiator.encoding([...offers, 'identity'], { preferred: offers })
  return best === 'identity' ? undefined : best
})

export function bestType(accept: string | undefined, offers: readonly string[]): string | undefined {
  return !accept || accept === '*/*' ? offers[0] : chooseType(accept, offers)
}

export function typesOf(providers: Providers = {}): string[] {
  const types = Object.keys(providers).filter((type) => providers[type] !== undefined)
  for (const type of types) {
    const { form } = mediaType(type)
    if (form === 'range') {
      throw new TypeError(
        `"${type}" is a media range, which can be accepted but not provided: give each concrete type, such as 'image/png'`,
      )
    }
    if (form === 'invalid' || typeof providers[type] !== 'function') {
      throw new TypeError(`"${type}" cannot be provided: map media types to functions, as in { 'text/html': () => … }`)
    }
  }
  return types
}

export function negotiateType(exchange: Exchange): void {
  exchange.offered = typesOf(exchange.answers.contentTypesProvided)
  exchange.mediaType = bestType(exchange.incoming.header('accept'), exchange.offered)
}

/** Takes the resource's last word. Without a match the first type stands, for the writes that go on regardless. */
export function settlesType(exchange: Exchange): boolean {
  const { offered } = exchange
  const chosen = exchange.answers.chooseMediaType
  const match =
    chosen === undefined || offered.includes(chosen)
      ? chosen
      : offered.find((type) => mediaType(type).essence === chosen)
  exchange.mediaType = match ?? offered[0]
  return match !== undefined
}

export function negotiateVariant(exchange: Exchange): void {
  const { incoming } = exchange
  const languages = exchange.answers.languagesProvided
  if (languages)
    exchange.language = chooseLanguage(incoming.header('accept-language') ?? '*', languages) ?? languages[0]

  // A range counts bytes of the uncompressed content, whose length is known.
  const codings = incoming.header('range') === undefined && incoming.header('accept-encoding')
  exchange.coding = codings ? chooseCoding(codings, exchange.answers.encodingsProvided ?? []) : undefined
}
