import { unescape as percentDecode } from 'node:querystring'
import { decodeHTMLStrict } from 'entities/decode'
import { fingerprint } from '../../fingerprint.js'
import type { Channel, Event } from '../event.js'

const WORD = /[^\s"<>()]+/g
/** A link inside a link inside a link is encoded three times. */
const MOST_ENCODINGS = 4
const ENCODED = /%[\da-f]{2}|&#?\w{1,32};|\\\//i
/** What `datedId` and `Ids` add to tell events apart. */
const ID_SUFFIXES = /(\/\d{8}(T\d{6}Z)?){0,2}(-[\da-f]{8}|-[\da-f]{32})?$/
const CREDENTIAL_NAME = /(token|secret|key|pass|password|pwd|auth|sig|signature|hash)$/i
const UUID_OR_RUN = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[a-z\d]{8,}/gi
/** Any site may have such a path, so it is no secret without its host and its query. */
const COMMON_PATH = /^(\/(events?|calendars?|agenda|news|blog|feeds?|rss|atom|ical|index|api|[a-z]{2})(\.\w+)?)*$/
/** With any query, such a path is still the feed's. */
const FEED_PATH = /[./](ics|ical|rss|atom|feed|xml|json)$/

/** One address, normalised by `plain`. */
interface Address {
  /** The parts that are secret wherever they appear. */
  keys: string[]
  /** The path with no last slash, after the host if the path is common. */
  place: string
  isCommon: boolean
  parameters: string[]
}

/**
 * Hides the addresses of a saved calendar's sources in what those sources say, however they are spelt.
 * A source's other pages must keep their links and ids, so sharing a host or a folder with an address is not enough.
 */
export class SecretAddresses {
  private readonly addresses: Address[]
  /** Rules out most texts in one pass. */
  private readonly hint: RegExp

  constructor(urls: readonly URL[]) {
    this.addresses = urls.map(addressOf)
    const hints = this.addresses.flatMap(({ keys, place }) => [...keys, place])
    this.hint = new RegExp(hints.map((text) => text.replace(/[^\w]/g, '\\$&')).join('|'))
  }

  /** An id that is not the event's link may be an address to which we added something. */
  id(id: string, { link }: Event): string {
    const forms = id === link ? [id] : [id, id.replace(ID_SUFFIXES, '')]
    return forms.every((form) => this.text(form) === form) ? id : fingerprint(id)
  }

  channel({ title, description, language, ttl }: Channel): Channel {
    // A feed's link often leads to the feed itself, perhaps under a name that we cannot know.
    return { title: this.text(title), description: this.text(description), language: this.link(language), ttl }
  }

  event(event: Event): Event {
    const { location } = event
    const description = this.text(event.description)
    const list = (values: readonly string[]): string[] => values.filter((value) => this.link(value))
    return {
      ...event,
      title: this.text(event.title),
      link: event.original?.link ?? this.link(event.link),
      eventLink: this.link(event.eventLink),
      description,
      // Tags can split an address, which then shows only in the plain text.
      html: description === event.description ? this.link(event.html) : undefined,
      author: this.text(event.author),
      location: location && { name: this.text(location.name), href: this.link(location.href) },
      image: this.link(event.image),
      conference: this.link(event.conference),
      keywords: list(event.keywords),
      speakers: list(event.speakers),
      organizers: list(event.organizers),
      level: this.text(event.level),
      type: this.text(event.type),
      audience: this.text(event.audience),
    }
  }

  /** A warning quotes only the start of a long value, and the start of an address cannot be recognised. */
  message(text: string): string {
    return text.replace(WORD, (word) => (word.endsWith('…') || this.isIn(word) ? '…' : word))
  }

  private text(text: string | undefined): string | undefined {
    if (!text || !this.hint.test(plain(text))) return text
    return text.replace(WORD, (word) => (this.isIn(word) ? '…' : word))
  }

  private link(text: string | undefined): string | undefined {
    return this.text(text) === text ? text : undefined
  }

  private isIn(word: string): boolean {
    const text = plain(word)
    return (
      this.hint.test(text) &&
      this.addresses.some((address) => address.keys.some((key) => text.includes(key)) || leadsTo(address, text))
    )
  }
}

/** Undoes percent-encoding, entities, JSON's escaped slashes and letter case. */
function plain(written: string): string {
  let text = written
  for (let round = 0; round < MOST_ENCODINGS && ENCODED.test(text); round++) {
    const decoded = percentDecode(decodeHTMLStrict(text)).replaceAll('\\/', '/')
    if (decoded === text) break
    text = decoded
  }
  return text.toLowerCase()
}

function addressOf(url: URL): Address {
  const path = plain(url.pathname).replace(/\/$/, '')
  const isCommon = COMMON_PATH.test(path)
  return {
    keys: keysOf(url).map(plain),
    place: isCommon ? url.host.toLowerCase().replace(/^www\./, '') + path : path,
    isCommon,
    parameters: plain(url.search.slice(1)).split('&').filter(Boolean),
  }
}

/** The secret parts of an address. If it has a named credential, a random part of its path counts as a public id. */
function keysOf({ username, password, pathname, search }: URL): string[] {
  const parameters = search.slice(1).split('&')
  const named = parameters.filter((parameter) => CREDENTIAL_NAME.test(/^([^=]*)=.{6}/.exec(parameter)?.[1] ?? ''))
  if (password) named.push(`:${password}@`)
  const searched = named.length > 0 ? named : [username, pathname, search]
  return [...named, ...(percentDecode(searched.join(' ')).match(UUID_OR_RUN) ?? []).filter(looksRandom)]
}

/** Words, even in `ChessClub2027`, seldom change between small letters, capitals and digits. */
function looksRandom(run: string): boolean {
  if (/^[\da-f-]{16,}$/i.test(run) || /^(?=.*[A-Z])[A-Z\d]{12,}$/.test(run)) return true
  const pieces = run.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g)?.length ?? 0
  return pieces >= 4 && run.length < 4 * pieces
}

/** `/events/12` and `/events?id=12` are other pages than `/events`. */
function leadsTo({ place, isCommon, parameters }: Address, text: string): boolean {
  return text
    .split(place)
    .slice(1)
    .some((rest) => {
      const end = /^\/?(?:\?([^#]*)|(?!\.?[\w/~%=-]))/.exec(rest)
      if (!end) return false
      const found = end[1]?.split('&').map((parameter) => parameter.replace(/[.,;:!'\]]$/, '')) ?? []
      if (parameters.length > 0 && parameters.every((parameter) => found.includes(parameter))) return true
      if (isCommon) return place.includes('/') && parameters.length + found.length === 0
      return FEED_PATH.test(place) || found.every((one) => !one || parameters.includes(one))
    })
}
