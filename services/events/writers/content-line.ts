/** RFC 5545 §3.1, without the line break. */
const LINE_BYTES = 75

const NOT_ASCII = /[^ -~]/
const SPECIAL = /[\\;,]|[^ -~\u0080-\uffff]/
const EVERY_SPECIAL = /\r\n|[\\;,]|[^\t -~\u0080-\uffff]/g

const ESCAPES: Record<string, string> = {
  '\\': '\\\\',
  ';': '\\;',
  ',': '\\,',
  '\r\n': '\\n',
  '\r': '\\n',
  '\n': '\\n',
  '\v': ' ',
  '\f': ' ',
}

/** RFC 5545 §3.3.11. Other control characters cannot be written, and are left out. */
export function escapeValue(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (special) => ESCAPES[special] ?? '') : text
}

/** A URI is not escaped as text is. What could end its line or its quotes is percent-encoded. */
export function uriValue(uri: string): string {
  return uri.replace(/[\p{Cc} "\\^]/gu, encodeURIComponent)
}

export function textLine(name: string, text: string | undefined): string {
  return text ? contentLine(`${name}:${escapeValue(text)}`) : ''
}

/** Folds a line between characters, and ends it. */
export function contentLine(line: string): string {
  if (NOT_ASCII.test(line)) return foldByBytes(line)
  let folded = line.slice(0, LINE_BYTES)
  for (let from = LINE_BYTES; from < line.length; from += LINE_BYTES - 1) {
    folded += `\r\n ${line.slice(from, from + LINE_BYTES - 1)}`
  }
  return `${folded}\r\n`
}

function foldByBytes(line: string): string {
  let folded = ''
  let from = 0
  let bytes = 0
  for (let index = 0; index < line.length; index++) {
    const code = line.codePointAt(index) ?? 0
    const width = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4
    if (bytes + width > LINE_BYTES) {
      folded += `${line.slice(from, index)}\r\n `
      from = index
      bytes = 1
    }
    bytes += width
    if (width === 4) index++
  }
  return `${folded}${line.slice(from)}\r\n`
}
