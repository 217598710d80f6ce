import { Refusal } from '../../refusal.js'
import type { Document } from '../document.js'
import { calendarIn } from '../document.js'
import type { QuerySettings } from '../settings.js'
import { isQuery, parseQuery } from './parse-query.js'
import type { Query } from './query.js'

/** Reads a query; or a feed or calendar file, as the query for all its events. */
export async function parseDefinition(document: Document, settings: QuerySettings): Promise<Query> {
  if (isQuery(document)) return parseQuery(document, settings)
  const calendar = await calendarIn(document, settings).catch((error: unknown) => {
    if (!(error instanceof Refusal) || error.kind === 'too-large') throw error
    const subject = document.name ?? 'This'
    throw new Refusal('malformed', `${subject} is no <query>, and no feed or calendar either. ${error.message}`)
  })
  return { sources: [{ from: calendar }], filter: { conditions: [], order: 'start' } }
}
