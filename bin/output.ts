// Commands print only through here. Much of their output is untrusted text, which must not control the terminal.
import { escapeControls, printableLine, printableText } from '../services/text/control-characters.js'

export function print(text: string): void {
  console.log(printableText(text))
}

export function printJson(value: unknown): void {
  print(escapeControls(JSON.stringify(value, null, 2)))
}

/** Prints one line on standard error, where a script that reads the output does not see it. */
export function printNotice(text: string): void {
  console.error(printableLine(text).trim())
}

export function printWarning(text: string): void {
  printNotice(`turnout: warning: ${text}`)
}

/** Prints rows as JSON, or as a table whose columns are their keys. With no rows, the table is the remark `none`. */
export function printList(rows: readonly object[], { json }: { json?: boolean }, none: string): void {
  if (json) printJson(rows)
  else if (rows.length === 0) printNotice(none)
  else print(table(rows))
}

function table(rows: readonly object[]): string {
  const columns = [...new Set(rows.flatMap(Object.keys))]
  const lines = [
    columns.map((name) => name.toUpperCase()),
    ...rows.map((row) => columns.map((name) => cell(row, name))),
  ]
  const widths = columns.map((_, index) => lines.reduce((width, line) => Math.max(width, line[index]?.length ?? 0), 0))
  return lines
    .map((line) =>
      line
        .map((text, index) => text.padEnd(widths[index] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

function cell(row: object, name: string): string {
  return printableLine(String(Reflect.get(row, name) ?? ''))
}
