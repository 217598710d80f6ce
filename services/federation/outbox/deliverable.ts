import { Refusal } from '../../refusal.js'
import { MOST_READERS, readersOf } from '../documents/audience.js'
import { type AsObject, withContext } from '../vocabulary/document.js'
import { MAX_DEPTH } from '../vocabulary/refusals.js'

/** The default size limit of Mastodon's inboxes and ours. Lowering our own limit does not lower theirs. */
const USUAL_BYTES = 2 ** 20

/** Refuses an activity, as its recipients would get it, that an inbox like ours would refuse. */
export function checkDeliverable(activity: AsObject, documentBytes: number): void {
  const recipients = readersOf(activity, undefined).length
  if (recipients > MOST_READERS) {
    throw new Refusal(
      'invalid',
      `to, cc and audience name ${recipients} recipients, and inboxes take at most ${MOST_READERS}: move some to bcc`,
    )
  }
  const bytes = Buffer.byteLength(JSON.stringify(withContext(activity)))
  const limit = Math.max(documentBytes, USUAL_BYTES)
  if (bytes > limit) {
    throw new Refusal(
      'too-large',
      `With what the server adds, the activity has ${bytes} bytes, and inboxes take at most ${limit}: shorten it`,
    )
  }
  if (depthOf(activity) > MAX_DEPTH) {
    throw new Refusal(
      'invalid',
      `As it is delivered, the activity has more than the ${MAX_DEPTH} levels that inboxes take`,
    )
  }
}

function depthOf(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  return 1 + Object.values(value).reduce((deepest: number, item) => Math.max(deepest, depthOf(item)), 0)
}
