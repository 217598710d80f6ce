import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { writeCalendars } from './merge/calendars.js'

const ROUNDS = 3
const MEASURE = fileURLToPath(new URL('merge/measure.js', import.meta.url))

async function measure(side, folder) {
  const { stdout } = await promisify(execFile)(process.execPath, [MEASURE, side, folder])
  return JSON.parse(stdout)
}

const median = (runs) => runs.toSorted((a, b) => a.milliseconds - b.milliseconds)[runs.length >> 1]
const time = ({ milliseconds }) => `${Math.round(milliseconds)} ms`

function againstPeer(where, ours, peer) {
  if (ours.digest !== peer.digest) {
    throw new Error(`Our ${ours.count} occurrences are not the same as node-ical's ${peer.count}`)
  }
  const speed = peer.milliseconds / ours.milliseconds
  return {
    work: `Cold merge of 20 calendars of 500 entries, ${where}`,
    ours: time(ours),
    peer: `node-ical ${time(peer)}`,
    ratio: `${speed.toFixed(1)}× as fast`,
    target: 'at least 5×',
    reached: speed >= 5,
  }
}

export default async function mergeBenchmark() {
  const [small, large] = [writeCalendars(500), writeCalendars(5000)]
  const rounds = []
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push({
      ours: await measure('ours', small),
      peer: await measure('peer', small),
      tenfold: await measure('ours', large),
    })
  }
  const result = (side, run) => median(rounds.map((round) => round[side][run]))
  const growth = result('tenfold', 'later').milliseconds / result('ours', 'later').milliseconds
  return [
    againstPeer('in a new process', result('ours', 'first'), result('peer', 'first')),
    againstPeer('in a running process', result('ours', 'later'), result('peer', 'later')),
    {
      work: 'The same with ten times the entries',
      ours: time(result('tenfold', 'later')),
      peer: `the smaller merge ${time(result('ours', 'later'))}`,
      ratio: `${growth.toFixed(1)}× as long`,
      target: 'at most 12×',
      reached: growth <= 12,
    },
  ]
}
