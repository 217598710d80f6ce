import { Refusal } from '../../refusal.js'
import { readDocument } from '../sources/copy.js'
import { type Document, isQuery, parseQuery, type QuerySettings } from './parse-query.js'
import type { Query } from './query.js'

/** Reads a query; or a feed or calendar file, as the query for all its events. */
export async function parseDefinition(document: Document, settings: QuerySettings): Promise<Query> {
  if (isQuery(document)) return parseQuery(document, settings)
  const calendar = await readDocument(document, settings).catch((error: unknown) => {
    if (!(error instanceof Refusal) || error.kind === 'too-large') throw error
    const subject = document.name ?? 'This'
    throw new Refusal('malformed', `${subject} is no <query>, and no feed or calendar either. ${error.message}`)
  })
  return { sources: [{ from: calendar }], filter: { conditions: [], order: 'start' } }
}
