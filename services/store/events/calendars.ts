import type { SelectQueryBuilder } from 'kysely'
import type { Schema } from '../schema.js'
import type { Reader, Transaction } from '../store.js'
import type { EventsTables } from './tables.js'

type CalendarRow = EventsTables['calendars']

export interface CalendarName {
  /** The actor's name, as it was typed at creation. */
  owner: string
  name: string
}

/** The columns by which each table knows a calendar. */
export function keyOf({ owner, name }: CalendarName): { actor: string; name: string } {
  return { actor: owner.toLowerCase(), name }
}

export interface CalendarSummary extends CalendarName {
  hash: string
  /** The JSON of its cancelled and hidden events, if it ever had one. */
  overrides: string | null
}

/** The calendars of actors that have not been deleted. */
function summaries({ sql }: Reader): SelectQueryBuilder<Schema, 'calendars' | 'actors', CalendarSummary> {
  return sql
    .selectFrom('calendars')
    .innerJoin('actors', 'actors.handle', 'calendars.actor')
    .where('actors.deleted_at', 'is', null)
    .select(['actors.name as owner', 'calendars.name', 'calendars.hash'])
    .select((row) =>
      row
        .selectFrom('calendar_overrides as own')
        .select('own.overrides')
        .whereRef('own.actor', '=', 'calendars.actor')
        .whereRef('own.name', '=', 'calendars.name')
        .as('overrides'),
    )
}

/** Every request for a calendar asks this, and building the statement would take longer than running it. */
export function prepareSummary(reader: Reader): (actor: string, name: string) => Promise<CalendarSummary | undefined> {
  const statement = summaries(reader).where('calendars.actor', '=', '').where('calendars.name', '=', '').compile()
  return async (...parameters) => (await reader.sql.executeQuery<CalendarSummary>({ ...statement, parameters })).rows[0]
}

export function selectSummaries(reader: Reader, actor: string): Promise<CalendarSummary[]> {
  return summaries(reader).where('calendars.actor', '=', actor).orderBy('calendars.name').execute()
}

export function selectCalendar({ sql }: Reader, actor: string, name: string): Promise<CalendarRow | undefined> {
  return sql.selectFrom('calendars').selectAll().where('actor', '=', actor).where('name', '=', name).executeTakeFirst()
}

export async function replaceCalendar(transaction: Transaction, row: CalendarRow, sources: string[]): Promise<void> {
  const { actor, name, ...definition } = row
  const { sql } = transaction
  await sql
    .insertInto('calendars')
    .values(row)
    .onConflict((conflict) => conflict.columns(['actor', 'name']).doUpdateSet(definition))
    .execute()
  await sql.deleteFrom('calendar_syncs').where('actor', '=', actor).where('name', '=', name).execute()
  await sql.deleteFrom('calendar_sources').where('actor', '=', actor).where('name', '=', name).execute()
  for (const source of new Set(sources))
    await sql.insertInto('calendar_sources').values({ actor, name, source }).execute()
}

/** Deletes one calendar, or all of an actor's, and says whether there was any. */
export async function deleteCalendars({ sql }: Transaction, actor: string, name?: string): Promise<boolean> {
  const remove = async (table: Exclude<keyof EventsTables, 'source_copies'>): Promise<boolean> => {
    const all = sql.deleteFrom(table).where('actor', '=', actor)
    const { numDeletedRows } = await (name === undefined ? all : all.where('name', '=', name)).executeTakeFirstOrThrow()
    return numDeletedRows > 0
  }
  const found = await remove('calendars')
  await remove('calendar_sources')
  await remove('calendar_syncs')
  await remove('calendar_stamps')
  await remove('calendar_overrides')
  // A calendar that is saved again under its name must not post its events anew.
  if (name === undefined) await remove('publications')
  if (name === undefined) await remove('publication_inboxes')
  return found
}
