import { GRAPH, type NodeName } from '../../graph/graph.js'
import { callbacksOf, type Edge, edgesOf } from '../../graph/node.js'
import { arrange, Track } from './tracks.js'

/** Sizes, in pixels. The nodes stand in one column, in the table's order, with their left side at x = 0. */
export const SIZE = { box: 316, line: 22, gap: 19, heading: 40, status: 38, stub: 32, lane: 12, margin: 16 }

/** The titles of the graph's parts, by the node that opens each. */
const SECTIONS: { [Name in NodeName]?: string } = {
  available: 'Admission',
  bringsContent: 'Content',
  isWrite: 'Taking turns',
  exists: 'Existence',
  negotiateType: 'Negotiation',
  conditionalWrite: 'Preconditions',
  provide: 'Reading',
  guarded: 'Writing',
  wantsItself: 'Outcome',
}

export interface Box {
  name: NodeName
  section: string | undefined
  top: number
  height: number
}

export interface Arrow {
  from: NodeName
  edge: Edge
  /** SVG path data, with the arrowhead. */
  line: string
  label: { x: number; y: number }
  status?: { code: number; x: number; y: number }
}

export interface Layout {
  boxes: Box[]
  arrows: Arrow[]
  left: number
  width: number
  height: number
}

// The table's keys are its node names.
const NAMES = Object.keys(GRAPH) as NodeName[]

export function layOut(): Layout {
  let height = 0
  const boxes = NAMES.map((name): Box => {
    const section = SECTIONS[name]
    const lines = Math.max(1, callbacksOf(GRAPH[name]).length, statusesOf(name).length)
    const box = { name, section, top: height + (section ? SIZE.heading : 0), height: lines * SIZE.line + 4 }
    height = box.top + box.height + SIZE.gap
    return box
  })

  const tracks = NAMES.flatMap((name, to) => {
    const from = NAMES.flatMap((source, row) => (row + 1 !== to && targetsOf(source).includes(name) ? [row] : []))
    return from.length > 0 ? [new Track(from, to)] : []
  })
  arrange(tracks, (row) => NAMES.every((name, index) => index !== row || statusesOf(name).length === 0))

  const arrows = boxes.flatMap((from, row) =>
    edgesOf(GRAPH[from.name]).map(([edge, target]): Arrow => {
      const to = boxes.find(({ name }) => name === target)
      const track = tracks.find((track) => NAMES[track.to] === target && track.from.includes(row))
      const shape = !to ? toStatus(from, edge) : track ? alongTrack(from, to, track) : straightDown(from, to)
      return { from: from.name, edge, ...shape }
    }),
  )

  const left = Math.min(0, ...tracks.map(xOf)) - SIZE.margin
  const right = Math.max(SIZE.box + SIZE.stub + SIZE.status, ...tracks.map(xOf)) + SIZE.margin
  return { boxes, arrows, left, width: right - left, height }
}

type Shape = Omit<Arrow, 'from' | 'edge'>

function straightDown(from: Box, to: Box): Shape {
  const y = from.top + from.height
  return { line: `M24 ${y}V${to.top - 1}m-4-5 4 5 4-5`, label: { x: 42, y: y + 13 } }
}

function toStatus(from: Box, edge: Edge): Shape {
  const statuses = statusesOf(from.name)
  const index = statuses.findIndex(([name]) => name === edge)
  const y = from.top + from.height / 2 + (index - (statuses.length - 1) / 2) * SIZE.line
  const x = SIZE.box + SIZE.stub
  const status = { code: Number(statuses[index]?.[1]), x, y }
  return { line: `M${SIZE.box} ${y}H${x}`, label: { x: x - SIZE.stub / 2, y: y - 4 }, status }
}

/** A jump leaves below a box's middle and arrives above it, so the two never meet. */
function alongTrack(from: Box, to: Box, track: Track): Shape {
  const [side, out] = track.side === 'left' ? [0, -1] : [SIZE.box, 1]
  const [x, start, end] = [xOf(track), from.top + from.height - 7, to.top + 7]
  const [bendX, bendY] = [x - 7 * out, 7 * Math.sign(end - start)]
  const leave = `M${side} ${start}H${bendX}Q${x} ${start} ${x} ${start + bendY}`
  const arrive = `V${end - bendY}Q${x} ${end} ${bendX} ${end}H${side + out}`
  const head = `m${5 * out}-4 ${-5 * out} 4 ${5 * out} 4`
  return { line: leave + arrive + head, label: { x: side + 15 * out, y: start + 11 } }
}

function xOf({ side, lane }: Track): number {
  const distance = SIZE.stub + lane * SIZE.lane
  return side === 'left' ? -distance : SIZE.box + SIZE.status + SIZE.lane + distance
}

function targetsOf(name: NodeName): (NodeName | number)[] {
  return edgesOf(GRAPH[name]).map(([, target]) => target)
}

function statusesOf(name: NodeName): [Edge, NodeName | number][] {
  return edgesOf(GRAPH[name]).filter(([, target]) => typeof target === 'number')
}
