import { Pacer } from '../../concurrency/pacer.js'
import { fingerprint } from '../../fingerprint.js'
import type { Publication } from '../../store/events/publications.js'
import { append } from '../groups.js'
import type { Sighting, Survey } from './current-events.js'
import { shorten, versionOf, webLink } from './event-object.js'

const LONGEST_TITLE = 200

/** One thing that a sync does. `Remember` sends nothing, and only brings the record up to date. */
export type Step =
  | { type: 'Create' | 'Announce'; sighting: Sighting; earlier?: undefined }
  | { type: 'Update' | 'Remember'; sighting: Sighting; earlier: Publication }
  | { type: 'Delete' | 'Undo'; sighting?: undefined; earlier: Publication }

type Trace = Omit<Publication, 'iri' | 'version'>

/**
 * How a sighting is known as an earlier publication, surest first. The later ways hold where a source changed its
 * address, where it makes up new ids for each export, and where another source has begun to list the same event.
 */
const LIKENESSES: ((trace: Trace) => string | undefined)[] = [
  ({ kind, source, event }) => (kind === 'Announce' ? event : `${source} ${event}`),
  ({ kind, event, starts_at }) => (kind === 'Event' ? `${starts_at} ${event}` : undefined),
  ({ kind, title, starts_at }) => (kind === 'Event' && title ? `${starts_at} ${title}` : undefined),
]

/** What is recorded of an event, by which the next sync knows it. */
export function traceOf({ event, source, id, start }: Sighting): Trace {
  return {
    kind: event.format === 'activitypub' && webLink(id) ? 'Announce' : 'Event',
    source,
    event: fingerprint(id),
    title: shorten(event.title ?? '', LONGEST_TITLE).replace(/[\0\p{Cs}]/gu, ''),
    starts_at: start,
  }
}

/** Compares what a calendar holds with what it has published. New events come soonest first. */
export async function plan(
  survey: Survey,
  published: readonly Publication[],
  now: number,
  ahead: number,
): Promise<{ corrections: Step[]; news: Step[] }> {
  const { pairs, unpublished, unsighted } = await pair(survey.sightings, published)
  const gone = unsighted.filter(({ starts_at, source }) => starts_at > now && survey.isConclusive(source))
  const due = unpublished.filter(
    ({ start, isStale, isSurplus }) => start > now && start <= now + ahead && !isStale && !isSurplus,
  )
  return {
    corrections: [
      ...pairs.flatMap(([sighting, earlier]) => correction(sighting, earlier, now) ?? []),
      ...gone.map((earlier): Step => ({ type: earlier.kind === 'Event' ? 'Delete' : 'Undo', earlier })),
    ],
    news: due
      .sort((a, b) => a.start - b.start)
      .map((sighting) => ({ type: traceOf(sighting).kind === 'Event' ? 'Create' : 'Announce', sighting })),
  }
}

function correction(sighting: Sighting, earlier: Publication, now: number): Step | undefined {
  const isPast = Math.max(earlier.starts_at, sighting.end ?? sighting.start) <= now
  if (isPast || sighting.isStale) return undefined
  const hasChanged = versionOf(sighting) !== earlier.version
  // The author of an announced event tells of its changes.
  if (hasChanged && earlier.kind === 'Event') return { type: 'Update', sighting, earlier }
  const { source, event } = traceOf(sighting)
  return hasChanged || source !== earlier.source || event !== earlier.event
    ? { type: 'Remember', sighting, earlier }
    : undefined
}

async function pair(
  sightings: readonly Sighting[],
  published: readonly Publication[],
): Promise<{ pairs: [Sighting, Publication][]; unpublished: Sighting[]; unsighted: Publication[] }> {
  const pacer = new Pacer()
  const pairs: [Sighting, Publication][] = []
  const unpublished = new Set(sightings)
  const unsighted = new Set(published)
  for (const likeness of LIKENESSES) {
    const byKey = new Map<string | undefined, Publication[]>()
    for (const publication of unsighted) append(byKey, likeness(publication), publication)
    byKey.delete(undefined)
    for (const sighting of byKey.size > 0 ? unpublished : []) {
      if (pacer.due) await pacer.rest()
      const namesakes = byKey.get(likeness(traceOf(sighting))) ?? []
      const sameStart = namesakes.findIndex(({ starts_at }) => starts_at === sighting.start)
      const [earlier] = namesakes.splice(Math.max(sameStart, 0), 1)
      if (!earlier) continue
      pairs.push([sighting, earlier])
      unpublished.delete(sighting)
      unsighted.delete(earlier)
    }
  }
  return { pairs, unpublished: [...unpublished], unsighted: [...unsighted] }
}
