import { safeLink } from '../../services/markup/sanitise.js'

/** Without a bound, a few replies from a stranger could make a page too large to write. */
const LONGEST_LINK = 2048

/** An address from data, if a page may link to it. */
export function shownLink(address: string | undefined): string | undefined {
  const link = safeLink(address)
  return link && link.length <= LONGEST_LINK ? link : undefined
}
