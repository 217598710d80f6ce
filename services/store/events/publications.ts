import type { Reader, Transaction } from '../store.js'
import type { CalendarName } from './calendars.js'
import type { EventsTables } from './tables.js'

export type Publication = Omit<EventsTables['publications'], 'actor' | 'name'>

export function selectPublications({ sql }: Reader, { owner, name }: CalendarName): Promise<Publication[]> {
  return sql
    .selectFrom('publications')
    .select(['iri', 'kind', 'source', 'event', 'title', 'starts_at', 'version'])
    .where('actor', '=', owner.toLowerCase())
    .where('name', '=', name)
    .orderBy('iri')
    .execute()
}

export async function replacePublication(
  { sql }: Transaction,
  { owner, name }: CalendarName,
  publication: Publication,
): Promise<void> {
  await sql
    .insertInto('publications')
    .values({ actor: owner.toLowerCase(), name, ...publication })
    .onConflict((conflict) => conflict.columns(['actor', 'name', 'iri']).doUpdateSet(publication))
    .execute()
}

export async function deletePublication(
  { sql }: Transaction,
  { owner, name }: CalendarName,
  iri: string,
): Promise<void> {
  await sql
    .deleteFrom('publications')
    .where('actor', '=', owner.toLowerCase())
    .where('name', '=', name)
    .where('iri', '=', iri)
    .execute()
}
