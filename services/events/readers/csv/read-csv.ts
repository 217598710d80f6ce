import { Pacer } from '../../../concurrency/pacer.js'
import { fingerprint } from '../../../fingerprint.js'
import { Refusal } from '../../../refusal.js'
import { decodeInChunks } from '../../../text/decode.js'
import { UTC } from '../../../time/zone.js'
import type { Calendar, Event, EventStatus } from '../../event.js'
import { withWholeDays } from '../corrections.js'
import { webAddress } from '../details.js'
import {
  describe,
  distinct,
  type EntryContext,
  MAX_TEXT_LENGTH,
  readStatus,
  resolveLink,
  type SourceContext,
  titleAndStatus,
} from '../entry.js'
import { withoutEmailAddresses } from '../icalendar/vevent-text.js'
import { listedCalendar } from '../listed-calendar.js'
import { notACalendar, quote, tooLong, Warnings } from '../warnings.js'
import { type DateOrder, orderShownBy, readMoment, timesOfRow } from './cell-times.js'
import { type Columns, columnsOf, FIRST_ROWS, type Field, findHeader, missingColumn, plain } from './columns.js'
import { readRows } from './rows.js'

const STARTS: Field[] = ['date', 'start', 'time']
const ENDS: Field[] = ['endDate', 'end', 'endTime']
const YES = /^(true|yes|y|x|1|on|vrai|oui|wahr|ja|ein)$/
const NO = /^(false|no|n|0|off|faux|non|falsch|nein|aus|public)?$/
const CANCELLED = /^(annulee?|abgesagt|entfallt|fallt aus)$/
const CONTROLS = /[^\t\n\r -\ufffd]/g
const LINK = /^([a-z]+:\S|www\.|\/)/i
const BARE_HOST = /^[\w-]+(\.[\w-]+)*\.[a-z]{2,}(\/\S*)?$/i

/** A row below the header. */
class Row {
  constructor(
    readonly number: number,
    private readonly cells: readonly string[],
    private readonly columns: Columns,
  ) {}

  /** The cells of these fields that are not empty. */
  all(...fields: Field[]): string[] {
    const texts: string[] = []
    for (const field of fields) {
      for (const index of this.columns.get(field) ?? []) {
        const text = this.cells[index]?.slice(0, MAX_TEXT_LENGTH).replace(CONTROLS, '').trim()
        if (text) texts.push(text)
      }
    }
    return texts
  }

  text(field: Field): string | undefined {
    return this.all(field)[0]?.replace(/\r\n?/g, '\n')
  }

  line(field: Field): string | undefined {
    return this.all(field)[0]?.replace(/\s+/g, ' ')
  }

  /** A mark that is not understood must not publish the event. */
  get isPrivate(): boolean {
    const mark = this.text('private')
    return mark !== undefined && (!plain(mark) || !NO.test(plain(mark))) && mark !== '-'
  }

  /** Warnings are public, and a private event's title and values are not. */
  get label(): string {
    const title = this.line('title')
    return title && !this.isPrivate ? `Row ${this.number}, ${quote(title)}` : `Row ${this.number}`
  }

  shown(value: string): string {
    return this.isPrivate ? 'a date or time' : quote(value)
  }
}

/** Reads a table of events, as spreadsheets save it. Without a `dateOrder`, its own dates must show theirs. */
export async function readCsv(
  bytes: Uint8Array,
  encoding: string,
  place: SourceContext,
  dateOrder: DateOrder | undefined,
): Promise<Calendar> {
  const warnings = new Warnings()
  const context = { ...place, warn: warnings.warn, note: warnings.note }
  const { title, rows } = await readTable(bytes, encoding, context)
  const order = dateOrder ?? (await orderOf(rows))
  const events: Event[] = []
  await new Pacer().each(rows, (row) => {
    const event = readEvent(row, order, context)
    if (event) events.push(withWholeDays(event, undefined, place.zone))
  })
  if (events.length === 0 && !warnings.complete)
    throw new Refusal('invalid', `No row of the table could be read. ${warnings.list()[0]}`)
  return listedCalendar({ title }, events, warnings)
}

/** The first cell that stands alone above the header is the title. */
async function readTable(
  bytes: Uint8Array,
  encoding: string,
  context: EntryContext,
): Promise<{ title: string | undefined; rows: Row[] }> {
  const [head = ''] = decodeInChunks(bytes, encoding)
  const { delimiter = ',' } = findHeader(head) ?? {}
  const rows: Row[] = []
  let title: string | undefined
  let header: { cells: string[]; columns: Columns } | undefined
  await readRows(decodeInChunks(bytes, encoding, context.note), delimiter, context, (cells, number) => {
    const filled = cells.filter((cell) => cell.trim())
    if (filled.length === 0) return
    if (!header) {
      const columns = number <= FIRST_ROWS ? columnsOf(cells) : undefined
      if (columns && !missingColumn(columns)) header = { cells, columns }
      // `sep=;` tells Excel the delimiter.
      else if (filled.length === 1 && !/^sep=/i.test(filled[0] ?? '')) title ??= filled[0]?.slice(0, 200).trim()
      return
    }
    // A long table may repeat its header.
    if (header.cells.every((cell, index) => cell === cells[index])) return
    const row = new Row(number, cells, header.columns)
    if (filled.some((cell) => cell.length > MAX_TEXT_LENGTH)) context.warn(tooLong(row.label))
    if (cells.slice(header.cells.length).some((cell) => cell.trim()))
      context.warn(
        `${row.label} has more cells than the header. Put a text that holds "${delimiter}" in quotation marks.`,
      )
    if (filled.some((cell) => holdsRow(cell, delimiter, header?.columns)))
      context.warn(`${row.label} has a stray quotation mark, which hides the rows after it.`)
    rows.push(row)
  })
  if (!header) throw notACalendar('a table whose header row cannot be read')
  return { title, rows }
}

/** Whether a cell's second line has a date just where a row would. */
function holdsRow(cell: string, delimiter: string, columns: Columns = new Map()): boolean {
  const line = /[\r\n]+(.*)/.exec(cell)?.[1]
  if (!line?.includes(delimiter)) return false
  const row = new Row(0, line.split(delimiter, 100), columns)
  return row.text('title') !== undefined && readMoment(row.all(...STARTS), undefined).day !== undefined
}

/** The order of day and month, if all dates agree on one. A guess would put events on wrong days, so doubt fails the source. */
async function orderOf(rows: readonly Row[]): Promise<DateOrder | undefined> {
  const orders = new Set<DateOrder>()
  let doubt: string | undefined
  await new Pacer().each(rows, (row) => {
    for (const cell of row.all(...STARTS, ...ENDS)) {
      const order = orderShownBy(cell)
      if (order === 'unknown') doubt ??= `${row.label}: ${row.shown(cell)}`
      else if (order) orders.add(order)
    }
  })
  if (orders.size === 1 || !doubt) return orders.size === 1 ? [...orders][0] : undefined
  const cause = orders.size === 0 ? 'no other date shows' : 'the other dates disagree on'
  throw new Refusal(
    'invalid',
    `${doubt} is ambiguous, and ${cause} the order of day and month. Add date-order="dmy" or date-order="mdy" to the <source>, or write dates like 2027-03-02.`,
  )
}

function readEvent(row: Row, order: DateOrder | undefined, context: EntryContext): Event | undefined {
  const { warn, note, zone, baseUrl } = context
  const start = readMoment(row.all(...STARTS), order)
  const end = readMoment(row.all(...ENDS), order)
  const { title, status } = titleAndStatus(row.line('title'), statusOf(row.line('status')))
  const location = locationOf(row)
  if (!title) {
    // A month's name between the events, or a date that is still free, is no event.
    if (location || row.text('description') || row.text('link') || start.time !== undefined)
      warn(`${row.label} has no title, and was left out.`)
    return undefined
  }
  if (start.day === undefined) {
    const problem = start.unreadable ? `${row.shown(start.unreadable)} is unreadable` : 'it has no date'
    warn(`${row.label} was left out: ${problem}. Write its date like 2027-03-02.`)
    return undefined
  }
  const unreadable = start.unreadable ?? end.unreadable
  if (unreadable)
    note(`${row.label}: ${row.shown(unreadable)} is unreadable, and was ignored. Write a time like 19:30.`)
  const isAllDay = YES.test(plain(row.text('allDay') ?? ''))
  const times = timesOfRow(start.day, isAllDay ? {} : start, end, zone)
  return {
    format: 'csv',
    id: row.line('id') ?? idOf(title, start.day),
    title,
    status,
    link: linkOf(row, context),
    ...describe(row.text('description'), baseUrl),
    ...times,
    timeZone: times.allDay || start.zone || zone === UTC ? undefined : zone.name,
    location,
    image: webAddress(row.text('image')),
    keywords: distinct(row.all('keywords').flatMap((list) => list.split(/[,;\n]/, 1000).map((word) => word.trim()))),
    speakers: [],
    organizers: distinct(row.all('organizer').map(withoutEmailAddresses)),
    private: row.isPrivate || undefined,
  }
}

/** Editing a row's time, place or text keeps its id, and so does a change of its title's case or punctuation. */
function idOf(title: string, day: number): string {
  return fingerprint(
    title
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s\p{P}]/gu, ''),
    day,
  )
}

function statusOf(text: string | undefined): EventStatus | undefined {
  return text && CANCELLED.test(plain(text)) ? 'cancelled' : readStatus(text && plain(text))
}

function locationOf(row: Row): Event['location'] {
  const name = distinct([row.line('place'), row.line('address')]).join(', ')
  return name ? { name } : undefined
}

function linkOf(row: Row, { baseUrl, note }: EntryContext): string | undefined {
  const text = row.line('link')
  if (!text || LINK.test(text)) return resolveLink(text, baseUrl)
  if (BARE_HOST.test(text.slice(0, 2000))) return `https://${text}`
  note(`${row.label}: its link is no address. A spreadsheet saves only a link's text, so write the address itself.`)
  return undefined
}
