import { parse } from 'content-type'
import { remember } from './remember.js'

export interface MediaType {
  /** `type/subtype`, in lower case. */
  readonly essence: string
  readonly parameters: Readonly<Record<string, string>>
  /** `image/png` is a type; `image/*`, `application/*+json` and the full wildcard are ranges. */
  readonly form: 'type' | 'range' | 'invalid'
  readonly isJson: boolean
  /** Is it worth compressing? */
  readonly isTextual: boolean
}

const NAME = "[\\w!#$%&'+.^`|~-]+"
const TYPE = new RegExp(`^${NAME}/${NAME}$`)
const RANGE = new RegExp(`^(?:${NAME}|\\*)/\\*(?:\\+${NAME})?$`)
const TEXTUAL = /^text\/(?!event-stream)|[/+](?:json|xml|yaml|javascript|x-ndjson|n-triples|n-quads)$/

export const mediaType = remember((text): MediaType => {
  const { type: essence, parameters } = parse(text)
  return {
    essence,
    parameters: Object.freeze(parameters),
    form: TYPE.test(essence) ? 'type' : RANGE.test(essence) ? 'range' : 'invalid',
    isJson: /[/+]json$/.test(essence),
    isTextual: TEXTUAL.test(essence),
  }
})

export function isTextual(type: string | undefined): boolean {
  return type !== undefined && mediaType(type).isTextual
}

/** The most specific of `ranges` that `type` falls inside. */
export function narrowestRange(ranges: readonly string[], type: MediaType): string | undefined {
  if (type.form !== 'type') return undefined
  const matching = ranges.filter((range) => contains(mediaType(range), type))
  return matching.sort((a, b) => specificity(mediaType(b)) - specificity(mediaType(a)))[0]
}

function contains(range: MediaType, type: MediaType): boolean {
  const [prefix = '', suffix = ''] = range.essence.replace(/^\*\//, '').split('*')
  const covers =
    range.form === 'type'
      ? range.essence === type.essence
      : type.essence.startsWith(prefix) && type.essence.endsWith(suffix)
  return (
    covers &&
    Object.entries(range.parameters).every(([name, value]) =>
      name === 'charset'
        ? type.parameters[name]?.toLowerCase() === value.toLowerCase()
        : type.parameters[name] === value,
    )
  )
}

/** The subtype counts most, then a suffix, then the type; parameters break ties. */
function specificity({ essence, form, parameters }: MediaType): number {
  const named = form === 'type' ? 4 : (essence.includes('*+') ? 2 : 0) + (essence.startsWith('*') ? 0 : 1)
  return named * 100 + Object.keys(parameters).length
}
