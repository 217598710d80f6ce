import { Refusal } from '../../refusal.js'

/** A set, an escape, a run of repeat signs, or any other character. In a set, a first `]` and `\` are plain. */
const TOKEN = /\[(\^?)(.[^\]]*)(\]?)|\\(.)|([*+?]+)|./gsu

const literal = (character: string): string => `\\x{${character.codePointAt(0)?.toString(16)}}`

/** Translates a regular expression from the dialect of OCaml's Str into RE2's, whose matching takes linear time. */
export function translateStr(source: string): string {
  const refuse = (reason: string): Refusal => new Refusal('malformed', `the regular expression ${source} ${reason}`)
  let output = ''
  let depth = 0
  let mayRepeat = false
  for (const [token, negation, members, closing, escaped, repeats] of source.matchAll(TOKEN)) {
    if (token === '[' || closing === '' || token === '[^]') throw refuse('has a [ that is never closed')
    if (escaped && /[1-9]/.test(escaped)) throw refuse(`has the back-reference ${token}, which is not supported`)
    if (escaped === '(') depth++
    if (escaped === ')' && --depth < 0) throw refuse('has a \\) that closes nothing')

    if (members) output += `[${negation}${translateSet(members, refuse)}]`
    else if (repeats) output += mayRepeat ? repetition(repeats) : literal(repeats) + repetition(repeats.slice(1))
    else output += SPECIAL.get(token) ?? literal(escaped ?? token)
    mayRepeat = escaped !== '(' && escaped !== '|'
  }
  if (depth > 0) throw refuse('has a \\( that is never closed')
  return output
}

const SPECIAL = new Map([
  ['.', '.'],
  ['^', '(?m:^)'],
  ['$', '(?m:$)'],
  ['\\|', '|'],
  ['\\(', '(?:'],
  ['\\)', ')'],
  ['\\b', '(?:\\b)'],
])

/** Str has no lazy repeats: `a+?` is `\(a+\)?`, and so is `a*`. */
function repetition(signs: string): string {
  return new Set(signs).size > 1 ? '*' : signs.charAt(0)
}

function translateSet(members: string, refuse: (reason: string) => Refusal): string {
  return members.replace(/(.)(?:-(.))?/gsu, (range, first: string, last: string | undefined) => {
    if (last === undefined) return literal(first)
    if (Number(last.codePointAt(0)) < Number(first.codePointAt(0))) throw refuse(`has the backward range ${range}`)
    return `${literal(first)}-${literal(last)}`
  })
}
