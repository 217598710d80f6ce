import type { Reader, Transaction } from '../store.js'
import type { CalendarName } from './calendars.js'
import { keyOf } from './calendars.js'
import type { EventsTables } from './tables.js'

export type Publication = Omit<EventsTables['publications'], 'actor' | 'name'>

export function selectPublications({ sql }: Reader, calendar: CalendarName): Promise<Publication[]> {
  return sql
    .selectFrom('publications')
    .select(['iri', 'kind', 'source', 'event', 'title', 'starts_at', 'version'])
    .where((row) => row.and(keyOf(calendar)))
    .orderBy('iri')
    .execute()
}

export async function replacePublication(
  { sql }: Transaction,
  calendar: CalendarName,
  publication: Publication,
): Promise<void> {
  await sql
    .insertInto('publications')
    .values({ ...keyOf(calendar), ...publication })
    .onConflict((conflict) => conflict.columns(['actor', 'name', 'iri']).doUpdateSet(publication))
    .execute()
}

export async function deletePublication({ sql }: Transaction, calendar: CalendarName, iri: string): Promise<void> {
  await sql
    .deleteFrom('publications')
    .where((row) => row.and(keyOf(calendar)))
    .where('iri', '=', iri)
    .execute()
}
