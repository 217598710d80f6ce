import { Pacer } from '../../../concurrency/pacer.js'
import { isObject } from '../../../federation/vocabulary/document.js'
import { Refusal } from '../../../refusal.js'
import { checkEntryCount, MAX_TEXT_LENGTH } from '../entry.js'
import { type JsonObject, listOf, parseJson, stringOf } from '../json-values.js'

const MAX_DEPTH = 64
/** `JSON.parse` cannot pause. */
const MAX_SCRIPT_LENGTH = 4 * MAX_TEXT_LENGTH
/** Each of many events may refer to one large node, so a small page could ask for gigabytes. */
const MAX_REFERRED_LENGTH = 64 * MAX_TEXT_LENGTH
/** Most of schema.org's subtypes of Event end in that word. */
const EVENT_TYPE = /(Event|EventSeries|Festival|Hackathon|CourseInstance)$/
/** These lead to an event that the page only mentions, such as the broadcast of a video. */
const MENTIONS = new Set(['@context', 'superEvent', 'publication', 'releasedEvent', 'recordedAt'])
/** Templates wrap the JSON in a comment or in CDATA, and leave a comma after the last item. */
const WRAPPING = /^(?:<!--|(?:\/\/|\/\*)?\s*<!\[CDATA\[(?:\s*\*\/)?)/
const STRING_OR_LAST_COMMA = /("[^"\\]*(?:\\.[^"\\]*){0,10000}"?)|,(?=\s*[\]}])/gs

/** The schema.org data of a page. It is read as plain JSON, as search engines do, and no context is fetched. */
export class JsonLd {
  /** In the page's order, wherever they are: at the top, in `@graph`, in an `ItemList` or under a place. */
  readonly events: JsonObject[] = []
  /** Each says why events may be missing. */
  readonly problems: string[] = []
  readonly #byId = new Map<unknown, JsonObject>()
  #referredLength = 0

  static async read(scripts: readonly string[]): Promise<JsonLd> {
    const data = new JsonLd()
    const pacer = new Pacer()
    for (const [index, script] of scripts.entries()) {
      if (pacer.shouldYield) await pacer.yield()
      const isTooLong = script.length > MAX_SCRIPT_LENGTH
      const value = isTooLong ? undefined : (parseJson(script) ?? parseJson(mended(script)))
      if (value !== undefined) await data.#visit(value, pacer)
      else if (/Event|Festival/.test(script)) {
        const cause = isTooLong ? 'is longer than the limit of 4 MiB' : 'is not valid JSON'
        data.problems.push(`The page's JSON-LD script ${index + 1} ${cause}, so its events are missing.`)
      }
    }
    return data
  }

  /** A property's values, with each reference by `@id` replaced by its node. */
  values(property: unknown): unknown[] {
    return listOf(property).map((value) => {
      const node = isObject(value) && isReference(value) && this.#byId.get(value['@id'])
      if (!node) return value
      this.#referredLength += JSON.stringify(node).length
      if (this.#referredLength <= MAX_REFERRED_LENGTH) return node
      throw new Refusal('too-large', "The page's events refer to more data than the limit of 64 MiB.")
    })
  }

  async #visit(root: unknown, pacer: Pacer): Promise<void> {
    const open = [[root].values()]
    for (let level = open.at(-1); level; level = open.at(-1)) {
      if (pacer.shouldYield) await pacer.yield()
      const { done, value } = level.next()
      if (done) open.pop()
      else if (Array.isArray(value)) open.push(value.values())
      else if (isObject(value) && !isReference(value)) {
        if (value['@id']) this.#byId.set(value['@id'], value)
        if (isEvent(value)) checkEntryCount(this.events.push(value))
        open.push(
          Object.keys(value)
            .flatMap((key) => (MENTIONS.has(key) ? [] : [value[key]]))
            .values(),
        )
      }
      if (open.length > MAX_DEPTH)
        throw new Refusal('too-large', `The page's JSON-LD nests values deeper than the limit of ${MAX_DEPTH} levels.`)
    }
  }
}

function isReference(node: JsonObject): boolean {
  return '@id' in node && Object.keys(node).every((key) => key === '@id' || key === '@type')
}

/** A series that lists its dates is no event itself. */
function isEvent(node: JsonObject): boolean {
  const types = listOf(node['@type']).map((type) => stringOf(type) ?? '')
  const isSeries = !node.startDate || types.some((type) => type.endsWith('EventSeries'))
  return types.some((type) => EVENT_TYPE.test(type)) && !(isSeries && listOf(node.subEvent).length > 0)
}

/** Also escapes the raw line breaks that a template leaves in a text. */
function mended(script: string): string {
  const text = script.trimStart().replace(WRAPPING, '')
  return text
    .slice(0, Math.max(text.lastIndexOf('}'), text.replace(/\]\]>/, '').lastIndexOf(']')) + 1)
    .replace(STRING_OR_LAST_COMMA, (_, string = '') => string.replace(/\r\n?|\n/g, '\\n').replaceAll('\t', ' '))
}
