import type { Transaction } from '../store.js'
import { type CalendarName, keyOf } from './calendars.js'

/** Also makes the calendar due, if it publishes. The new `revision` makes a sync that is running begin again. */
export async function replaceOverrides(
  { sql }: Transaction,
  calendar: CalendarName,
  overrides: string,
  revision: string,
): Promise<void> {
  await sql
    .insertInto('calendar_overrides')
    .values({ ...keyOf(calendar), overrides })
    .onConflict((conflict) => conflict.columns(['actor', 'name']).doUpdateSet({ overrides }))
    .execute()
  await sql
    .updateTable('calendar_syncs')
    .set({ revision, synced_at: 0 })
    .where((row) => row.and(keyOf(calendar)))
    .execute()
}
