import { Pacer } from '../../../concurrency/pacer.js'
import { decodeInChunks } from '../../../text/decode.js'
import type { Calendar, Event } from '../../event.js'
import { checkEntryCount, type SourceContext } from '../entry.js'
import { listedCalendar } from '../listed-calendar.js'
import { notACalendar, quote, tooLong, Warnings } from '../warnings.js'
import { readAtomEntry, readAtomFeed } from './atom.js'
import type { FeedElement } from './element.js'
import { readChannel, readItem } from './rss.js'
import { TreeBuilder } from './tree-builder.js'

const ROOTS = ['rss', 'rdf', 'channel', 'feed', 'entry']

/** Reads RSS of any version, or Atom. */
export async function readXmlFeed(bytes: Uint8Array, encoding: string, place: SourceContext): Promise<Calendar> {
  const warnings = new Warnings()
  const context = { ...place, warn: warnings.warn, note: warnings.note }
  const events: Event[] = []
  const builder = new TreeBuilder((entry, root, cut) => {
    const event = entry.name === 'entry' ? readAtomEntry(entry, root, context) : readItem(entry, context)
    if (cut) warnings.warn(tooLong(quote(event.title)))
    checkEntryCount(events.push(event))
  }, checkRoot)
  const pacer = new Pacer()
  for (const chunk of decodeInChunks(bytes, encoding, warnings.note)) {
    builder.write(chunk)
    if (pacer.shouldYield) await pacer.yield()
  }
  builder.end()

  const { root } = builder
  if (!root) throw notACalendar('text with no XML element')
  if (!builder.complete) warnings.cutShort(events.length)
  if (root.name === 'feed' || root.name === 'entry')
    return listedCalendar(readAtomFeed(root, context), events, warnings)
  const channel = [root, ...root.children]
    .filter((node) => typeof node !== 'string')
    .find(({ name }) => name === 'channel')
  if (!channel && events.length === 0) throw notACalendar('XML with no <channel>')
  return listedCalendar(readChannel(channel ?? root, context), events, warnings)
}

function checkRoot({ name }: FeedElement): void {
  if (ROOTS.includes(name)) return
  throw notACalendar(`XML whose root element is ${quote(name)}`)
}
