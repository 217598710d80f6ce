import { decodeText } from '../../../text/decode.js'
import { type Property, parameterOf } from './content-line.js'

// Lines that RFC 5545 does not allow, and what their authors meant by them.

/** Properties whose names no sentence starts with. CLASS is here so that a private event never becomes public. */
const TECHNICAL =
  'X-[\\w-]+|CLASS|UID|DT(?:START|END|STAMP)|(?:R|EX)(?:RULE|DATE)|RECURRENCE-ID|LAST-MODIFIED|ATTENDEE|TRANSP|TZ[A-Z]+'
/** The rest of those in RFC 5545 and RFC 7986. */
const WORDS =
  'BEGIN|END|VERSION|PRODID|CALSCALE|METHOD|NAME|SOURCE|COLOR|IMAGE|CONFERENCE|REFRESH-INTERVAL|ATTACH|CATEGORIES|' +
  'COMMENT|DESCRIPTION|GEO|LOCATION|PRIORITY|RESOURCES|STATUS|SUMMARY|DURATION|DUE|CONTACT|ORGANIZER|RELATED-TO|URL|' +
  'ACTION|REPEAT|TRIGGER|CREATED|SEQUENCE|REQUEST-STATUS'
const NEVER_PROSE = new RegExp(`^(?:${TECHNICAL}) ?[;:=]`, 'i')
const KNOWN_PROPERTY = new RegExp(`^(?:${TECHNICAL}|${WORDS})[;:=]`)
const ANY_CASE_PROPERTY = new RegExp(`^(?:${TECHNICAL}|${WORDS})(?:;[\\w-]+=|:\\S)`, 'i')
const NAME = /^[a-z][\w.-]* ?$/i
const LINE_START = /\n([ \t]*)(?=([^\n]{0,80}))/g
const CONTROLS = /[^\t\n -\ufffd]/g

/** Whether a line that follows a text is more of that text, after a line break that was not escaped. */
export function isProse(line: string, property: Property | undefined): boolean {
  if (KNOWN_PROPERTY.test(line) || NEVER_PROSE.test(line)) return false
  if (!property || !NAME.test(property.name)) return true
  return /^(?:\s|\/\/|$)/.test(property.value) || /^(?:mailto|tel)$/.test(property.name)
}

/** vCalendar 1.0 may leave out `ENCODING=`. */
export function isQuotedPrintable({ parameters }: Property): boolean {
  return parameters !== '' && /QUOTED-PRINTABLE/i.test(parameters)
}

/** Whether a quoted-printable line ends in a soft break (RFC 2045 §6.7), so that the next one belongs to it. */
export function breaksSoftly(line: string, next: string): boolean {
  return line.endsWith('=') && !KNOWN_PROPERTY.test(next) && !/^CLASS[;:]/i.test(next)
}

/** Decodes a quoted-printable value from its lines. */
export function decodeQuotedPrintable(property: Property, lines: readonly string[]): string {
  // Unfolding took the space after some soft breaks. It was text if other lines start without one, and else a fold.
  const lostSpace = lines.length > 1 ? ' ' : ''
  const text = lines
    .map((line) => line.replace(/=$/, '').replace(/=(?![\da-f]{2})/gi, lostSpace))
    .join('')
    .replace(/(?:=[\da-f]{2}|[ -<>-~])+/gi, (run) => {
      const bytes = run.replace(/=(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
      return decodeText(Buffer.from(bytes, 'latin1'), { charset: parameterOf(property, 'CHARSET') })
    })
  return text.replace(/\r\n?/g, '\n').replace(CONTROLS, '')
}

/** Takes out the indentation that a template gave a file's lines. Real folds stay. */
export function* withoutIndentation(pieces: Iterable<string>): Generator<string> {
  let indent = ''
  const unindent = (_: string, space: string, start: string): string => {
    if (KNOWN_PROPERTY.test(start) || ANY_CASE_PROPERTY.test(start)) {
      // One space further in than its property is a fold, whatever follows.
      if (space !== `${indent} ` || /^(?:BEGIN|END):/i.test(start) || indent === '') {
        indent = space
        return '\n'
      }
    }
    if (!start) return '\n'
    // A folded value that was put into the template has its single space, and no indentation.
    return space.startsWith(indent) && space !== ' ' ? `\n${space.slice(indent.length)}` : `\n${space}`
  }
  let heldBack = '\n'
  for (const piece of pieces) {
    const text = (heldBack + piece).replace(/[\r\n]+/g, '\n')
    const last = text.lastIndexOf('\n')
    // The start of the last line may go on in the next piece.
    heldBack = last >= 0 && text.length - last < 1000 ? text.slice(last) : ''
    yield text.slice(0, text.length - heldBack.length).replace(LINE_START, unindent)
  }
  yield heldBack.replace(LINE_START, unindent)
}
