// Untrusted text may hold characters that have effects. Control characters send commands to a terminal, and
// bidirectional controls reorder the text that follows them, so that one name reads as another.

const LINE_BREAKS = /[\t-\r\u0085\u2028\u2029]+/g
const CONTROLS = /[\p{Cc}\u202d\u202e]/gu
const CONTROLS_IN_LINES = /[^\P{Cc}\t\n\r]|[\u202d\u202e]/gu
/** Phones put these around pasted names and numbers. Unlike the two overrides, they are no sign of a trick. */
const EMBEDDINGS = /[\u202a-\u202c\u2066-\u2069]/g
const ALL_IN_LINES = new RegExp(`${CONTROLS_IN_LINES.source}|${EMBEDDINGS.source}`, 'gu')

/** The text on one line, with U+FFFD for each control character. */
export function printableLine(text: string): string {
  return text.replace(LINE_BREAKS, ' ').replace(EMBEDDINGS, '').replace(CONTROLS, '\ufffd')
}

/** The same, but tabs and line ends stay. A carriage return alone would let text overwrite its line. */
export function printableText(text: string): string {
  return text
    .replace(/\r(?!\n)/g, '\n')
    .replace(EMBEDDINGS, '')
    .replace(CONTROLS_IN_LINES, '\ufffd')
}

/** For JSON and Turtle, which read `\u001b` back as the character that it stands for. */
export function escapeControls(source: string): string {
  return source.replace(ALL_IN_LINES, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`)
}
