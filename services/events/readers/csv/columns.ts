/** The headings of each column, as `plain` gives them: Google's and Outlook's, and plain English, French and German. */
const HEADINGS = {
  title:
    'title, subject, event title, event name, titre, objet, sujet, intitule, titel, betreff, event, evenement, veranstaltung, summary, what, activity, activite, name, nom',
  date: 'start date, date, event date, date de debut, date debut, datum, startdatum, anfangsdatum, beginnt am, date time, date and time, date et heure, when, termin, day, jour, tag',
  start: 'start, starts, begin, begins, debut, beginn, anfang, from, von',
  time: 'start time, time, event time, heure de debut, heure debut, heure, horaire, horaires, uhrzeit, zeit, startzeit, anfangszeit, beginnt um',
  endDate: 'end date, date de fin, date fin, enddatum, endet am',
  end: 'end, ends, finish, until, fin, ende, to, bis',
  endTime: 'end time, finish time, heure de fin, heure fin, endzeit, endet um',
  allDay: 'all day event, all day, journee entiere, toute la journee, ganztagiges ereignis, ganztagig, ganztaegig',
  place:
    'location, place, venue, where, lieu, emplacement, endroit, ort, veranstaltungsort, treffpunkt, room, salle, raum',
  address: 'address, adresse',
  description:
    'description, details, beschreibung, descriptif, notes, note, remarques, commentaire, bemerkung, bemerkungen, info, summary',
  link: 'link, url, website, web, lien, site web, webseite',
  keywords:
    'keywords, tags, categories, category, mots cles, categorie, stichworter, schlagworter, kategorien, kategorie',
  organizer: 'organizer, organiser, organisateur, veranstalter',
  image: 'image, picture, photo, bild',
  status: 'status, statut',
  private: 'private, prive, privat',
  id: 'id, uid, event id, identifiant, kennung',
}

export type Field = keyof typeof HEADINGS

/** Where each field is. French Outlook has two columns named Début, one for the day and one for the time. */
export type Columns = ReadonlyMap<Field, readonly number[]>

// The keys of a literal are known, though `Object.entries` does not say so.
const FIELDS = Object.entries(HEADINGS).map(([field, names]) => ({ field: field as Field, names: names.split(', ') }))
const KNOWN = new Set(FIELDS.flatMap(({ names }) => names))
const DELIMITERS = [',', ';', '\t', '|']
const MOST_COLUMNS = 1000
/** The header row must be among these. */
export const FIRST_ROWS = 50

/** In small letters, with no accents or punctuation, and without a hint in brackets. */
export function plain(text: string): string {
  return text
    .slice(0, 100)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}|\(.*\)/gu, '')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
}

/** Of several headings for one field, the first in `HEADINGS` counts: `Title` before `Name`, and `Date` before `Day`. */
export function columnsOf(row: readonly string[]): Columns {
  const headings = row.slice(0, MOST_COLUMNS).map((cell) => {
    const heading = plain(cell)
    return KNOWN.has(heading) ? heading : plain(cell.replace(/(?<=[a-z])(?=[A-Z])/g, ' '))
  })
  const columns = new Map<Field, number[]>()
  const free = new Set(headings)
  for (const { field, names } of FIELDS) {
    const name = names.find((name) => free.delete(name))
    if (name)
      columns.set(
        field,
        [...headings.keys()].filter((index) => headings[index] === name),
      )
  }
  return columns
}

/** The column that a row lacks to be the header, if any. */
export function missingColumn(columns: Columns): 'Title' | 'Date' | undefined {
  if (!columns.has('title')) return 'Title'
  return columns.has('date') || columns.has('start') || columns.has('time') ? undefined : 'Date'
}

/** Finds the header row in the start of a file, or else the row that is most like one. It needs no CSV library. */
export function findHeader(head: string): { delimiter: string; columns: Columns } | undefined {
  const lines = head.replace(/"[^"]*"/g, (cell) => cell.replace(/[\r\n,;\t|]/g, ' ')).split(/\r\n?|\n/, FIRST_ROWS)
  let nearest: ReturnType<typeof findHeader>
  for (const line of lines) {
    for (const delimiter of DELIMITERS.filter((one) => line.includes(one))) {
      const columns = columnsOf(line.split(delimiter, MOST_COLUMNS))
      if (!missingColumn(columns)) return { delimiter, columns }
      if (columns.size > (nearest?.columns.size ?? 0)) nearest = { delimiter, columns }
    }
  }
  return nearest
}
