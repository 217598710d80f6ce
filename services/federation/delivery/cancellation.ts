import type { Transaction } from '../../store/store.js'
import { cancelMessages, type MessageMatch, selectMessages } from '../../store/transport/cancellation.js'

/** These activity types disclose nothing new. They only retract what the recipient may already have. */
export const RETRACTIONS = ['Delete', 'Undo', 'Reject']

/** Cancels the waiting and failed deliveries of the activities that match, or of those with one of some types. */
export async function cancelDeliveries(
  transaction: Transaction,
  match: MessageMatch,
  hasType: (type: string) => boolean = () => true,
): Promise<void> {
  // Another server's Update, which we forward, is the one activity that is not stored under its id.
  const messages = (await selectMessages(transaction, match)).filter(({ type }) => hasType(type ?? 'Update'))
  await cancelMessages(
    transaction,
    messages.map(({ seq }) => seq),
  )
}

/** Does an activity of this type hold the text of its object? */
export function carriesText(type: string): boolean {
  return type === 'Create' || type === 'Update'
}
