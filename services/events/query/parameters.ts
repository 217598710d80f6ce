import { Refusal } from '../../refusal.js'

export const FILTERS = ['keyword', 'text', 'after', 'before', 'max']

/** Outside the short form a filter's parameter would be ignored, and show what its author meant to hide. */
export function refuseFilterParameters(parameters: URLSearchParams, remedy: string, allowed: string[] = []): void {
  const stray = FILTERS.find((name) => !allowed.includes(name) && parameters.get(name)?.trim())
  if (stray) throw new Refusal('malformed', `${stray} filters only the short form: ${remedy}`)
}

/** Other unknown parameters pass, since links gather such things as `utm_source` on their way. */
export function refuseMisspelt(parameters: URLSearchParams): void {
  for (const name of parameters.keys()) {
    const meant = ['source', ...FILTERS].find((known) => isNear(name.toLowerCase().replace(/\[\d*\]$/, ''), known))
    if (meant && meant !== name) throw new Refusal('malformed', `There is no parameter ${name}: write ${meant}`)
  }
}

/** Equal but for one letter that is added, missing or wrong, or two that are swapped. */
function isNear(typed: string, known: string): boolean {
  let at = 0
  while (at < known.length && typed[at] === known[at]) at++
  const [rest, wanted] = [typed.slice(at), known.slice(at)]
  const swapped = rest.charAt(1) + rest.charAt(0) + rest.slice(2)
  return [rest.slice(1), swapped].includes(wanted) || [rest, rest.slice(1)].includes(wanted.slice(1))
}
