/** The text, cut at a character's end if it is longer than `length`. */
export function clipped(text: string, length: number): string {
  if (text.length <= length) return text
  return `${text.slice(0, length).replace(/[\ud800-\udbff]$|\s+\S{0,20}$/, '')}…`
}

/** A text as one short line, for a title or a link's preview. */
export function excerpt(text: string | undefined, length = 200): string | undefined {
  return clipped((text ?? '').replace(/\s+/g, ' ').trim(), length) || undefined
}
