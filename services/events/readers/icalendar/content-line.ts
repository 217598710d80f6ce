/** One line of an iCalendar file (RFC 5545 §3.1). */
export interface Property {
  /** In upper case. */
  name: string
  /** As written, each after its ";". Few are ever asked for. */
  parameters: string
  value: string
}

const PARAMETER = /;\s*([\w-]+)=(?:"([^"]*)"|([^;]*))/g
const ZONED_TIME = /^(?:DT|RDATE|EXDATE|RECURRENCE).*;TZID=/i
/** Outlook leaves the colons of its zone labels unquoted: `TZID=(UTC+01:00) Amsterdam:20270302T190000`. */
const AFTER_BARE_ZONE = /:(?= ?\d{4}-?\d\d-?\d\d)/

export function parseLine(line: string): Property | undefined {
  let colon = line.indexOf(':')
  if (colon < 1) return undefined
  const head = line.slice(0, colon)
  const semicolon = head.indexOf(';')
  if (semicolon < 0) return { name: head.trim().toUpperCase(), parameters: '', value: line.slice(colon + 1) }
  if (head.includes('"')) colon = firstUnquotedColon(line) ?? colon
  else if (line.includes(':', colon + 1) && ZONED_TIME.test(head)) colon = AFTER_BARE_ZONE.exec(line)?.index ?? colon
  const name = head.slice(0, semicolon).trim().toUpperCase()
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
  if (!value.includes('\\')) return value
  return value.replace(/\\([nN\\,;:"])/g, (_, escaped: string) => (escaped === 'n' || escaped === 'N' ? '\n' : escaped))
}

/** The texts of a comma-separated value. */
export function splitText(value: string): string[] {
  return (value.match(/(?:\\.?|[^,\\]+){1,1000}/g) ?? []).map((item) => unescapeText(item).trim())
}
