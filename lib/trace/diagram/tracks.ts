export type Side = 'left' | 'right'

/** The edges that jump to one row. They merge into one line, which runs beside the column of nodes. */
export class Track {
  readonly rows: readonly number[]
  readonly top: number
  readonly bottom: number
  side: Side = 'left'
  /** Counted outwards from the nodes. */
  lane = 0

  constructor(
    readonly from: readonly number[],
    readonly to: number,
  ) {
    this.rows = [...from, to]
    this.top = Math.min(...this.rows)
    this.bottom = Math.max(...this.rows)
  }

  get length(): number {
    return this.bottom - this.top
  }
}

/** Gives each track the side where it crosses fewest, and a lane outside every shorter one that it passes. */
export function arrange(tracks: readonly Track[], isRightFree: (row: number) => boolean): void {
  const movable = tracks.filter((track) => track.rows.every(isRightFree))
  const crossingsOn = (side: Side, track: Track): number =>
    tracks.reduce((sum, other) => sum + (other !== track && other.side === side ? crossings(track, other) : 0), 0)
  const gain = (track: Track): number => crossingsOn(track.side, track) - crossingsOn(opposite(track.side), track)

  // Each move lowers the total, so this ends.
  for (;;) {
    const [best] = movable.toSorted((a, b) => gain(b) - gain(a))
    if (!best || gain(best) <= 0) break
    best.side = opposite(best.side)
  }

  const placed: Track[] = []
  for (const track of tracks.toSorted((a, b) => a.length - b.length)) {
    const passed = placed.filter(
      ({ side, top, bottom }) => side === track.side && top < track.bottom && track.top < bottom,
    )
    track.lane = Math.max(-1, ...passed.map(({ lane }) => lane)) + 1
    placed.push(track)
  }
}

function crossings(a: Track, b: Track): number {
  const [inner, outer] = a.length < b.length || (a.length === b.length && a.to < b.to) ? [a, b] : [b, a]
  // Two edges that leave a node by one side would print their labels over each other, which is worse than a crossing.
  const clashes = a.from.filter((row) => b.from.includes(row)).length
  return outer.rows.filter((row) => inner.top < row && row < inner.bottom).length + 10 * clashes
}

function opposite(side: Side): Side {
  return side === 'left' ? 'right' : 'left'
}
