import { actorPart } from '../federation/iris.js'
import { isActivity } from '../federation/vocabulary/activity-types.js'
import { type AsObject, hasType, idsOf, objectOf } from '../federation/vocabulary/document.js'
import type { TapsFile } from './actor-folder.js'

export type Identified = AsObject & { id: string }

export interface UnreadFile {
  path: string
  problem: string
}

/** What an actor's files say of its past. Objects and activities are oldest first. */
export interface History {
  objects: Identified[]
  activities: Identified[]
  followers: string[]
  following: string[]
  unread: UnreadFile[]
}

export function historyOf(actor: string, files: TapsFile[]): History {
  const objects = new Map<string, Identified>()
  const activities = new Map<string, Identified>()
  const lists = { followers: new Set<string>(), following: new Set<string>() }
  const unread: UnreadFile[] = []
  const isIn = (part: 'objects' | 'outbox', document: AsObject | undefined): document is Identified => {
    const prefix = `${actorPart(actor, part)}/`
    return document?.id?.startsWith(prefix) === true && /^[^/?#,]+$/.test(document.id.slice(prefix.length))
  }

  for (const file of files) {
    if ('problem' in file) {
      unread.push(file)
      continue
    }
    const { path, document } = file
    const list = (['followers', 'following'] as const).find((part) => document.id === actorPart(actor, part))
    const members = idsOf([document.items, document.orderedItems].flat()).filter((iri) => /^https?:\/\//.test(iri))
    if (list && members.length > 0) for (const member of members) lists[list].add(member)
    else if (isIn('objects', document)) objects.set(document.id, document)
    else if (isActivity(document) && isIn('outbox', document)) activities.set(document.id, document)
    else unread.push({ path, problem: "It holds none of the actor's own objects, activities or follows" })
  }

  // An object's own file is newer than any copy of it in an activity, and a later copy newer than an earlier.
  const ordered = oldestFirst(activities.values())
  for (const activity of ordered.toReversed().filter((activity) => hasType(activity, 'Create', 'Update'))) {
    const copy = objectOf(activity.object)
    if (isIn('objects', copy) && copy.type && !objects.has(copy.id)) objects.set(copy.id, copy)
  }
  const [followers, following] = [[...lists.followers], [...lists.following]]
  return { objects: oldestFirst(objects.values()), activities: ordered, followers, following, unread }
}

function oldestFirst(documents: Iterable<Identified>): Identified[] {
  const time = (document: AsObject): number => Date.parse(String(document.published)) || 0
  return [...documents].sort((a, b) => time(a) - time(b) || a.id.localeCompare(b.id, 'en', { numeric: true }))
}
