/** `end` is exclusive. */
export interface ByteRange {
  start: number
  end: number
}

/**
 * The ranges of a Range field that fall inside `length` bytes, or `undefined` if the field is to be ignored
 * (RFC 9110 §14.1.2).
 */
export function satisfiableRanges(field: string, length: number): ByteRange[] | undefined {
  const specs = /^bytes=(.*\d.*)$/i.exec(field)?.[1]?.split(',')
  if (!specs) return undefined
  const ranges: ByteRange[] = []
  for (const spec of specs.filter((spec) => spec.trim() !== '')) {
    const [, first, last] = /^(\d+)?-(\d+)?$/.exec(spec.trim()) ?? []
    if ((first ?? last) === undefined || Number(last) < Number(first)) return undefined
    const start = first === undefined ? Math.max(length - Number(last), 0) : Number(first)
    const end = first === undefined || last === undefined ? length : Math.min(Number(last) + 1, length)
    if (start < end) ranges.push({ start, end })
  }
  return ranges
}
