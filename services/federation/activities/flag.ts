import { Refusal } from '../../refusal.js'
import { idsOf, textOf } from '../vocabulary/document.js'
import type { ActivityRules } from './rules.js'
import { localAuthor } from './subjects.js'

/** Limits the look-ups for one report. The whole report is still stored. */
const MOST_REPORTED = 100
const LOGGED = { objects: 10, characters: 1000 }

/** A report of actors or posts. It is kept in their inboxes, and logged for the operator. */
export const flag: ActivityRules = {
  allowsStranger: () => true,

  async fetchObject(_lookups, _sender, activity) {
    if (idsOf(activity.object).length === 0) throw new Refusal('invalid', 'object is missing: name what is reported')
    return undefined
  },

  async concerns(change, { activity }) {
    const reported = idsOf(activity.object)
      .filter((iri) => change.iris.isLocal(iri))
      .slice(0, MOST_REPORTED)
    const authors: string[] = []
    for (const iri of reported) authors.push(...(await localAuthor(change, iri)))
    return [...reported, ...authors]
  },

  async fromServer({ transaction, logger }, { stored, activity }) {
    const about = idsOf(activity.object).slice(0, LOGGED.objects)
    const report = { by: stored.owner, about, content: textOf(activity, 'content')?.slice(0, LOGGED.characters) }
    transaction.afterCommit(() => logger.warn(report, 'Another server sent a report'))
  },
}
