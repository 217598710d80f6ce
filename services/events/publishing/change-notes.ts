import { EVERYONE } from '../../federation/documents/audience.js'
import { objectPart } from '../../federation/iris.js'
import { type AsObject, objectOf } from '../../federation/vocabulary/document.js'
import type { Locale } from '../../languages/locale.js'
import { toHtml, tokenize } from '../../markup/text-to-html.js'
import { selectItems } from '../../store/federation/collections.js'
import type { StoredDocument } from '../../store/federation/documents.js'
import type { Reader } from '../../store/store.js'
import type { CurrentEvent } from './current-events.js'
import { locationOf, placeInWords, shorten } from './event-object.js'
import { timeInWords, WORDS } from './wording.js'

const LONGEST_TITLE = 200
const REPLIES_AT_ONCE = 500

/**
 * The text of the Note that tells of a cancellation or a move, if the event had one since it was posted. Mastodon edits
 * a post without a word to those who only saw it, and Misskey ignores the Update.
 */
export function changeNote(
  post: StoredDocument,
  current: CurrentEvent,
  locale: Locale,
): { headline: string; content: string } | undefined {
  const { event } = current
  const change = changeOf(post, current)
  if (!change) return undefined
  const headline = locale.say(
    WORDS.change[change],
    shorten(event.title ?? locale.say('notice-untitled'), LONGEST_TITLE),
  )
  const lines = [headline, timeInWords(current, locale), placeInWords(event)]
  return { headline, content: toHtml(tokenize(lines.filter(Boolean).join('\n'))) }
}

function changeOf({ document, owner }: StoredDocument, current: CurrentEvent): keyof typeof WORDS.change | undefined {
  if (current.event.status === 'cancelled') return saysCancelled(document) ? undefined : 'cancelled'
  if (document.status === 'CANCELLED') return 'reinstated'
  // A post may still say what an earlier version misread, and correcting that is no move.
  const readings = [current, current.uncorrected ?? current]
  const hasNewTime = readings.every(({ start }) => start !== Date.parse(String(document.startTime)))
  const hasNewPlace = readings.every(({ event }) => isNewPlace(objectOf(document.location), locationOf(event, owner)))
  if (hasNewTime) return hasNewPlace ? 'timeAndPlace' : 'time'
  return hasNewPlace ? 'place' : undefined
}

/** Version 0.1.0 left `CANCELLED: ` in a title, and took no status from it. */
function saysCancelled({ status, name }: AsObject): boolean {
  return status === 'CANCELLED' || /\bCANCELL?ED: /.test(String(name))
}

/** A hall that gains a link to its map has not moved. A meeting online has. */
function isNewPlace(before: AsObject | undefined, after: AsObject | null): boolean {
  if (!before || !after) return false
  return before.name !== after.name || (after.type === 'VirtualLocation' && before.url !== after.url)
}

/** A Note's id starts with its event's, which tells it from a reply that the actor wrote by hand. */
export function changeNoteId(post: string, unique: string): string {
  return `${post.slice(post.lastIndexOf('/') + 1)}-${unique}`
}

export async function changeNotesOf(reader: Reader, post: string): Promise<string[]> {
  const notes: string[] = []
  for (let after: number | undefined = 0; after !== undefined; ) {
    const rows = await selectItems(reader, objectPart(post, 'replies'), [EVERYONE], { after }, REPLIES_AT_ONCE)
    notes.push(...rows.map(({ item }) => item).filter((iri) => iri.startsWith(`${post}-`)))
    after = rows.at(-1)?.seq
  }
  return notes
}
