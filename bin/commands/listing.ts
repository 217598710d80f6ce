/** Prints rows as JSON, or as a table whose columns are their keys. With no rows, the table is the remark `none`. */
export function printList(rows: readonly object[], { json }: { json?: boolean }, none: string): void {
  if (json) console.log(JSON.stringify(rows, null, 2))
  else if (rows.length === 0) console.error(none)
  else console.log(table(rows))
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

/** Other servers wrote some of this text, and must not steer the terminal. */
function cell(row: object, name: string): string {
  return String(Reflect.get(row, name) ?? '').replace(/\p{Cc}+/gu, ' ')
}
