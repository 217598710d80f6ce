import { Pacer } from '../../concurrency/pacer.js'
import { fingerprint } from '../../fingerprint.js'
import { append } from '../../groups.js'
import type { Publication } from '../../store/events/publications.js'
import type { CurrentEvent, CurrentEvents } from './current-events.js'
import { isOnlyCorrected, shorten, versionOf, webLink } from './event-object.js'

const LONGEST_TITLE = 200

/** One thing that a sync does. `Remember` sends nothing, and only brings the record up to date. */
export type Step =
  | { type: 'Create' | 'Announce'; current: CurrentEvent; earlier?: undefined }
  | { type: 'Update' | 'Remember'; current: CurrentEvent; earlier: Publication }
  | { type: 'Delete' | 'Undo'; current?: undefined; earlier: Publication }

type Identity = Omit<Publication, 'iri' | 'version'>

/**
 * The keys by which an event is matched with an earlier publication, surest first. The first two hold where events
 * that share an id change places. The last two hold where a source changed its
 * address, where it makes up new ids for each export, and where another source has begun to list the same event.
 */
const MATCH_KEYS: ((identity: Identity) => string | undefined)[] = [
  ({ kind, source, event, title }) => (kind === 'Event' ? `${source} ${event} ${title}` : undefined),
  ({ kind, source, title, starts_at }) => (kind === 'Event' && title ? `${source} ${starts_at} ${title}` : undefined),
  ({ kind, source, event }) => (kind === 'Announce' ? event : `${source} ${event}`),
  // Version 0.1.0 posted as its own an Event that was a source by itself. That post stays.
  ({ source, event }) => `${source} ${event}`,
  ({ kind, event, starts_at }) => (kind === 'Event' ? `${starts_at} ${event}` : undefined),
  ({ kind, title, starts_at }) => (kind === 'Event' && title ? `${starts_at} ${title}` : undefined),
]

/** What is recorded of an event, by which the next sync knows it. */
export function identityOf(current: CurrentEvent): Identity {
  const { event, source, id, start } = current
  return {
    kind: announcedIri(current) ? 'Announce' : 'Event',
    source,
    event: fingerprint(id),
    title: shorten(event.title ?? '', LONGEST_TITLE).replace(/[\0\p{Cs}]/gu, ''),
    starts_at: start,
  }
}

/** The IRI of an event that is on the fediverse already, unless that must stay secret. */
export function announcedIri({ event, id }: CurrentEvent): string | undefined {
  const iri = event.original?.id ?? id
  return event.format === 'activitypub' && webLink(iri) ? iri : undefined
}

/** Compares what a calendar holds with what it has published. New events come soonest first. */
export async function plan(
  found: CurrentEvents,
  published: readonly Publication[],
  now: number,
  ahead: number,
): Promise<{ corrections: Step[]; newPosts: Step[] }> {
  const { pairs, unpublished, unmatched } = await pair(found.events, published)
  const gone = unmatched.filter(({ starts_at, source, event }) => starts_at > now && found.isConclusive(source, event))
  const due = unpublished.filter(
    ({ start, isStale, isSurplus }) => start > now && start <= now + ahead && !isStale && !isSurplus,
  )
  return {
    corrections: [
      ...pairs.flatMap(([current, earlier]) => correction(current, earlier, now) ?? []),
      ...gone.map((earlier): Step => ({ type: earlier.kind === 'Event' ? 'Delete' : 'Undo', earlier })),
    ],
    newPosts: due
      .sort((a, b) => a.start - b.start)
      .map((current) => ({ type: identityOf(current).kind === 'Event' ? 'Create' : 'Announce', current })),
  }
}

function correction(current: CurrentEvent, earlier: Publication, now: number): Step | undefined {
  const isPast = Math.max(earlier.starts_at, current.end ?? current.start) <= now
  if (isPast || current.isStale) return undefined
  const hasChanged = versionOf(current) !== earlier.version
  // For an announced event, its own author sends the Updates.
  if (hasChanged && earlier.kind === 'Event' && !isOnlyCorrected(current, earlier.version))
    return { type: 'Update', current, earlier }
  const { source, event } = identityOf(current)
  return hasChanged || source !== earlier.source || event !== earlier.event
    ? { type: 'Remember', current, earlier }
    : undefined
}

async function pair(
  events: readonly CurrentEvent[],
  published: readonly Publication[],
): Promise<{ pairs: [CurrentEvent, Publication][]; unpublished: CurrentEvent[]; unmatched: Publication[] }> {
  const pacer = new Pacer()
  const pairs: [CurrentEvent, Publication][] = []
  const unpublished = new Set(events)
  const unmatched = new Set(published)
  for (const keyOf of MATCH_KEYS) {
    const byKey = new Map<string | undefined, Publication[]>()
    for (const publication of unmatched) append(byKey, keyOf(publication), publication)
    byKey.delete(undefined)
    for (const current of byKey.size > 0 ? unpublished : []) {
      if (pacer.shouldYield) await pacer.yield()
      const candidates = byKey.get(keyOf(identityOf(current))) ?? []
      const sameStart = candidates.findIndex(({ starts_at }) => starts_at === current.start)
      const [earlier] = candidates.splice(Math.max(sameStart, 0), 1)
      if (!earlier) continue
      pairs.push([current, earlier])
      unpublished.delete(current)
      unmatched.delete(earlier)
    }
  }
  return { pairs, unpublished: [...unpublished], unmatched: [...unmatched] }
}
