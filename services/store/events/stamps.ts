import type { Reader, Transaction } from '../store.js'
import { type CalendarName, keyOf } from './calendars.js'
import type { EventsTables } from './tables.js'

type StampsRow = Pick<EventsTables['calendar_stamps'], 'hash' | 'body'>

export function selectStamps({ sql }: Reader, calendar: CalendarName): Promise<StampsRow | undefined> {
  return sql
    .selectFrom('calendar_stamps')
    .select(['hash', 'body'])
    .where((row) => row.and(keyOf(calendar)))
    .executeTakeFirst()
}

/** Returns false, and changes nothing, if the stored hash is no longer `earlier`. A deleted calendar gets no row. */
export async function replaceStamps(
  transaction: Transaction,
  calendar: CalendarName,
  stamps: StampsRow,
  earlier: string | undefined,
): Promise<boolean> {
  const { sql } = transaction
  const key = keyOf(calendar)
  await transaction.lock(`stamps ${key.actor}/${key.name}`)
  const hashIn = (table: 'calendars' | 'calendar_stamps'): Promise<{ hash: string } | undefined> =>
    sql
      .selectFrom(table)
      .select('hash')
      .where((row) => row.and(key))
      .executeTakeFirst()
  if (!(await hashIn('calendars'))) return true
  if ((await hashIn('calendar_stamps'))?.hash !== earlier) return false
  await sql
    .insertInto('calendar_stamps')
    .values({ ...key, ...stamps })
    .onConflict((conflict) => conflict.columns(['actor', 'name']).doUpdateSet(stamps))
    .execute()
  return true
}
