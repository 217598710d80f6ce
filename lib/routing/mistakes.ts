import { CALLBACKS } from '../graph/defaults.js'
import { type AnyResource, type Callback, Resource } from '../resource.js'
import { warn } from '../warn.js'

/** Other routers' syntax, which is literal text here. */
const FOREIGN_SEGMENTS: [RegExp, string][] = [
  [/\/:(\w+)[({<]/, 'a parameter takes no pattern, so write :$1 and check its value in resourceExists()'],
  [/\/:(\w+)[*+](?=\/|$)/, 'write *$1 for the rest of the path'],
  [/\/\[\.\.\.(\w+)\](?=\/|$)/, 'write *$1 for the rest of the path'],
  [/\/[[<](?:\w+:)?([a-z_]\w*)[\]>](?=\/|$)/i, 'write :$1 for a parameter'],
]

export function warnOfForeignSyntax(pattern: string): void {
  for (const [syntax, advice] of FOREIGN_SEGMENTS) {
    const found = syntax.exec(pattern)?.[0]
    if (found) warn(`The route ${pattern} has literal text that looks like syntax: ${found.replace(syntax, advice)}`)
  }
}

/** What a callback may be taken to be called, in lower case. */
const GUESSES = new Map<string, Callback>([
  ...CALLBACKS.flatMap((callback) => {
    const stem = callback.replace(/^is/, '')
    const guesses = [stem, `is${stem}`, `get${stem}`, callback.replace(/(?<=Type|Method|language|encoding)s/, '')]
    return guesses.map((guess) => [guess.toLowerCase(), callback] as const)
  }),
  ['isauthenticated', 'isAuthorized'],
  ['exists', 'resourceExists'],
  ['etag', 'generateEtag'],
  ['getetag', 'generateEtag'],
])

/** Warns of a method such as `isForbidden`, unless the class calls it or also has the callback itself. */
export function warnOfNearNames(resource: AnyResource, overrides: ReadonlySet<Callback>): void {
  const layers: object[] = []
  for (let layer = resource; layer !== Resource.prototype; layer = Object.getPrototypeOf(layer)) layers.push(layer)
  for (const layer of layers) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(layer))) {
      const callback = typeof value === 'function' && GUESSES.get(name.toLowerCase())
      if (!callback || overrides.has(callback)) continue
      if (layers.some(({ constructor: Class }) => String(Class).includes(`this.${name}(`))) continue
      warn(`${resource.constructor.name} defines ${name}, which Turnout never calls: write ${callback}()`)
    }
  }
}
