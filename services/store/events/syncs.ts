import type { Reader, Transaction } from '../store.js'
import type { CalendarName } from './calendars.js'
import { keyOf } from './calendars.js'

export interface SyncState {
  revision: string
  synced_at: number
}

export async function requestSync({ sql }: Transaction, calendar: CalendarName, revision: string): Promise<void> {
  await sql
    .insertInto('calendar_syncs')
    .values({ ...keyOf(calendar), revision, synced_at: 0 })
    .execute()
}

/** Gives nothing for a calendar that does not publish. */
export function selectSyncState({ sql }: Reader, calendar: CalendarName): Promise<SyncState | undefined> {
  return sql
    .selectFrom('calendar_syncs')
    .select(['revision', 'synced_at'])
    .where((row) => row.and(keyOf(calendar)))
    .executeTakeFirst()
}

/** The calendars of living actors that have not been synced between `time` and `now`, longest waiting first. */
export function selectUnsynced({ sql }: Reader, time: number, now: number, limit: number): Promise<CalendarName[]> {
  return sql
    .selectFrom('calendar_syncs')
    .innerJoin('actors', 'actors.handle', 'calendar_syncs.actor')
    .select(['actors.name as owner', 'calendar_syncs.name'])
    .where('actors.deleted_at', 'is', null)
    .where((row) => row('synced_at', '<=', time).or('synced_at', '>', now))
    .orderBy('synced_at')
    .limit(limit)
    .execute()
}

/** A calendar that was saved again meanwhile has another revision, and stays due. */
export async function markSynced(
  { sql }: Transaction,
  calendar: CalendarName,
  { revision, synced_at }: SyncState,
): Promise<void> {
  await sql
    .updateTable('calendar_syncs')
    .set({ synced_at })
    .where((row) => row.and(keyOf(calendar)))
    .where('revision', '=', revision)
    .execute()
}
