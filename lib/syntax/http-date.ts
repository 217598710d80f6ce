const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']
const MONTH = `(?<month>${MONTHS.join('|')})`
const TIME = '(?<minute>\\d\\d:\\d\\d):(?<second>[0-5]\\d|60)'

/** RFC 9110 §5.6.7. `Date.parse` would read the last in the host's zone, and find a date in almost any text. */
const FORMS = [
  new RegExp(`^\\w{3}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} GMT$`),
  new RegExp(`^\\w{6,9}, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} GMT$`),
  new RegExp(`^\\w{3} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})$`),
]

/** Seconds since the epoch, or `undefined` for what is no HTTP date. */
export function parseHttpDate(field: string | undefined): number | undefined {
  if (field === undefined) return undefined
  const parts = FORMS.map((form) => form.exec(field)?.groups).find(Boolean)
  if (!parts) return undefined
  const { day = '', month = '', year = '', minute, second } = parts
  const monthNumber = String(MONTHS.indexOf(month) + 1).padStart(2, '0')
  const instant = new Date(`${fullYear(year)}-${monthNumber}-${day.replace(' ', '0')}T${minute}Z`)
  // `Date` takes 31 February and 24:00 for a later day, and refuses a leap second.
  return instant.getUTCDate() === Number(day) ? instant.getTime() / 1000 + Number(second) : undefined
}

/** A two-digit year is the latest that is no more than 50 years ahead. */
function fullYear(year: string): string {
  if (year.length === 4) return year
  const latest = new Date().getUTCFullYear() + 50
  return String(latest - ((latest - Number(year)) % 100))
}

/** HTTP dates have no milliseconds, so times are compared in whole seconds. */
export function toSeconds(date: Date): number {
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) {
    throw new TypeError(`lastModified() and expires() must give a valid Date or undefined, not ${date}`)
  }
  return Math.floor(date.getTime() / 1000)
}

export function formatHttpDate(seconds: number): string {
  return new Date(seconds * 1000).toUTCString()
}
