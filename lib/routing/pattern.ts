/** One segment of a route's pattern. */
export type Segment =
  | { kind: 'literal'; text: string }
  | { kind: 'parameter'; name: string; suffix: string }
  | { kind: 'rest'; name: string }

export function parsePattern(pattern: string): Segment[] {
  const mistake = (advice: string): TypeError => new TypeError(`The route ${pattern} is malformed: ${advice}`)
  if (!pattern.startsWith('/')) throw mistake(`write /${pattern}`)
  if (/[?#]/.test(pattern))
    throw mistake('a pattern is a path alone, so add a route for each form, and read request.query')

  const texts = pattern.slice(1).split('/')
  const names = new Set<string>()
  return texts.map((text, index): Segment => {
    if (/^\{\w+\}/.test(text)) throw mistake(`write ${text.replace(/^\{(\w+)\}/, ':$1')}`)
    if (!/^[:*]/.test(text)) return { kind: 'literal', text: percentDecode(text) ?? text }

    const [, sigil, name, suffix = ''] = /^([:*])(\w+)(.*)$/.exec(text) ?? []
    if (!name) throw mistake(`give ${text} a name, as in :id or *rest`)
    if (names.has(name)) throw mistake(`give the second ${sigil}${name} a name of its own`)
    if (/[:*]\w/.test(suffix)) throw mistake('put each parameter in a segment of its own')
    names.add(name)
    if (sigil === ':') return { kind: 'parameter', name, suffix }
    if (suffix || index < texts.length - 1) throw mistake(`end it with *${name}`)
    return { kind: 'rest', name }
  })
}

export function parameterNames(segments: readonly Segment[]): string[] {
  return segments.flatMap((segment) => (segment.kind === 'literal' ? [] : [segment.name]))
}

/** The same for patterns that match the same paths: those that differ only in their parameters' names. */
export function shapeOf(segments: readonly Segment[]): string {
  return JSON.stringify(segments.map((segment) => ({ ...segment, name: undefined })))
}

/** Percent-decodes, or gives `undefined` for what is not UTF-8 escaped as RFC 3986 says. */
export function percentDecode(text: string): string | undefined {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text
  } catch {
    return undefined
  }
}
