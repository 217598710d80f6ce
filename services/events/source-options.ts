/**
 * The attributes of a `<source>` that change how it is fetched or read. They are part of its cache key,
 * so each is a plain value, and is `undefined` unless the query gives it.
 */
export interface SourceOptions {
  /** The zone of times that name none. */
  timeZone?: string
  userAgent?: string
  /** How to read a table's `03/04/27`. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd'
}
