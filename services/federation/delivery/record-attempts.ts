import type { Logger } from '../../logging/logger.js'
import type { Transaction } from '../../store/store.js'
import { isCancelled } from '../../store/transport/cancellation.js'
import { failExpiredBehind, finishDeliveries, readdress, recordFailure } from '../../store/transport/deliveries.js'
import { markInboxStale } from '../../store/transport/remote-actors.js'
import type { Delivery } from '../../store/transport/tables.js'
import { hostOf } from '../vocabulary/document.js'
import { advance } from './address-queues.js'
import type { Outcome } from './delivery-sender.js'
import { delayAfter, type Failure, isExhausted, RETRY_PERIOD } from './retries.js'

export interface Attempt {
  delivery: Delivery
  outcome: Outcome
}

/** Records the outcomes of attempts, and advances the queue of each address. */
export async function recordAttempts(
  transaction: Transaction,
  attempts: Attempt[],
  now: number,
  logger: Logger,
): Promise<void> {
  const done: number[] = []
  const open: Attempt[] = []
  for (const attempt of attempts) {
    const { delivery, outcome } = attempt
    const isOver = outcome.kind === 'done' || (outcome.kind === 'failure' && (await isCancelled(transaction, delivery)))
    if (isOver) done.push(delivery.seq)
    else open.push(attempt)
  }
  if (done.length > 0) await finishDeliveries(transaction, done)
  for (const { delivery, outcome } of open) {
    if (outcome.kind === 'failure') await fail(transaction, delivery, outcome, now, logger)
    if (outcome.kind !== 'found') continue
    for (const [kind, inbox] of [
      ['actor', outcome.sharedInbox],
      ['blind-actor', outcome.inbox],
    ] as const) {
      await readdress(
        transaction,
        { address: delivery.address, kind },
        { address: inbox, host: hostOf(inbox), kind: 'inbox' },
      )
    }
  }
  await advance(
    transaction,
    attempts.map(({ delivery }) => delivery.address),
    now,
  )
}

async function fail(
  transaction: Transaction,
  delivery: Delivery,
  failure: Failure,
  now: number,
  logger: Logger,
): Promise<void> {
  const { error, verdict, notBefore = 0 } = failure
  const attempts = delivery.attempts + 1
  const isFinal = verdict === 'refused' || isExhausted({ ...delivery, attempts }, now)
  await recordFailure(transaction, delivery, {
    state: isFinal ? 'failed' : 'ready',
    attempts,
    strikes: delivery.strikes + (verdict === 'failed' || verdict === 'unanswered' ? 1 : 0),
    due_at: Math.max(now + delayAfter(attempts), notBefore),
    not_before: notBefore,
    expires_at: isFinal ? now + RETRY_PERIOD : delivery.expires_at,
    error,
  })
  // Otherwise each delivery queued for a dead inbox would be retried for two days, one after another.
  if (isFinal && (verdict === 'down' || verdict === 'unanswered')) {
    const change = { error: `An earlier delivery was given up: ${error}`, expires_at: now + RETRY_PERIOD }
    await failExpiredBehind(transaction, delivery.address, now, change)
  }
  const mayHaveMoved = verdict !== 'refused' || failure.isAddressWrong
  if (isFinal && mayHaveMoved && delivery.kind === 'inbox') await markInboxStale(transaction, delivery.address)
  const details = { to: withoutSecrets(delivery.address), attempts, error }
  transaction.afterCommit(() =>
    isFinal ? logger.warn(details, 'Gave up a delivery') : logger.debug(details, 'A delivery waits'),
  )
}

/** An address may have a password, or a token in its query. */
function withoutSecrets(address: string): string | undefined {
  const url = URL.parse(address)
  return url ? url.origin + url.pathname : undefined
}
