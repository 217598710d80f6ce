import { deleteItems, holdsItem, insertItem, selectItems } from '../../store/federation/collections.js'
import type { Reader, Transaction } from '../../store/store.js'
import type { Step, WriteContext } from '../activities/rules.js'
import { EVERYONE } from '../documents/audience.js'

/** A collection with no route. It lists the activities whose effects are too many for one commit, until all are made. */
const UNFINISHED = 'unfinished'
const STEPS_AT_ONCE = 20

/** Takes a few steps at once. More would hold up every other write, so they are left to the `Finisher`. */
export async function doOrDefer(change: WriteContext, activity: string, steps: Step[]): Promise<void> {
  if (steps.length > STEPS_AT_ONCE) await insertItem(change.transaction, UNFINISHED, activity, [EVERYONE])
  else for (const step of steps) await step(change)
}

export function isUnfinished(reader: Reader, activity: string): Promise<boolean> {
  return holdsItem(reader, UNFINISHED, activity)
}

export async function unfinishedActivities(reader: Reader): Promise<string[]> {
  return (await selectItems(reader, UNFINISHED, [EVERYONE], { after: 0 }, 100)).map(({ item }) => item)
}

export async function markFinished(transaction: Transaction, activity: string): Promise<void> {
  await deleteItems(transaction, activity, [UNFINISHED])
}
