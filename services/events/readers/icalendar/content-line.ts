/** One line of an iCalendar file (RFC 5545 §3.1). */
export interface Property {
  /** As written. */
  name: string
  /** As written, each after its ";". Few are ever asked for. */
  parameters: string
  value: string
}

const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  N: '\n',
  '\\': '\\',
  ',': ',',
  ';': ';',
  ':': ':',
  '"': '"',
}
const PARAMETER = /;\s*([\w-]+)=(?:"([^"]*)"|([^;]*))/g
const MAX_LIST = 10_000
const ZONED_TIME = /^(?:DT|RDATE|EXDATE|RECURRENCE).*;TZID=/i
/** Outlook leaves the colons of its zone labels unquoted: `TZID=(UTC+01:00) Amsterdam:20270302T190000`. */
const AFTER_BARE_ZONE = /:(?= ?\d{4}-?\d\d-?\d\d)/

export function parseLine(line: string): Property | undefined {
  let colon = line.indexOf(':')
  if (colon < 1) return undefined
  const head = line.slice(0, colon)
  const semicolon = head.indexOf(';')
  if (semicolon < 0) return { name: head, parameters: '', value: line.slice(colon + 1) }
  if (head.includes('"')) colon = firstUnquotedColon(line) ?? colon
  else if (line.includes(':', colon + 1) && ZONED_TIME.test(head)) colon = AFTER_BARE_ZONE.exec(line)?.index ?? colon
  const name = head.slice(0, semicolon)
  return { name, parameters: line.slice(semicolon, colon), value: line.slice(colon + 1) }
}

function firstUnquotedColon(line: string): number | undefined {
  let quoted = false
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '"') quoted = !quoted
    else if (line[at] === ':' && !quoted) return at
  }
  return undefined
}

export function parameterOf({ parameters }: Property, name: string): string | undefined {
  if (!parameters) return undefined
  for (const [, key, quoted, bare] of parameters.matchAll(PARAMETER)) {
    if (key?.toUpperCase() === name) return (quoted ?? bare)?.trim()
  }
  return undefined
}

/** RFC 5545 §3.3.11. A backslash before anything else was meant as one. */
export function unescapeText(value: string): string {
  let text = ''
  let from = 0
  for (let at = value.indexOf('\\'); at >= 0; at = value.indexOf('\\', at + 2)) {
    const meant = ESCAPES[value.charAt(at + 1)]
    if (!meant) continue
    text += value.slice(from, at) + meant
    from = at + 2
  }
  return text + value.slice(from)
}

/** The texts of a comma-separated value. */
export function splitText(value: string): string[] {
  if (!value.includes('\\')) return value.split(',', MAX_LIST).map((item) => item.trim())
  return (value.match(/(?:\\.?|[^,\\]+){1,1000}/g) ?? []).slice(0, MAX_LIST).map((item) => unescapeText(item).trim())
}
