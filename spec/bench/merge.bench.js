import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { figure, interleaved, median, ROUNDS } from './load.js'
import { writeCalendars } from './merge/calendars.js'
import { latencyDuringMerge } from './merge/latency.js'

const MEASURE = fileURLToPath(new URL('merge/measure.js', import.meta.url))

async function measure(side, folder) {
  const { stdout } = await promisify(execFile)(process.execPath, [MEASURE, side, folder])
  return JSON.parse(stdout)
}

const times = (samples, run) => samples.map((sample) => sample[run].milliseconds)

function againstPeer(where, run, { ours, peer }) {
  const [mine, theirs] = [ours[0][run], peer[0][run]]
  if (mine.digest !== theirs.digest) {
    throw new Error(`Our ${mine.count} occurrences are not the same as node-ical's ${theirs.count}`)
  }
  const speed = median(times(peer, run)) / median(times(ours, run))
  return {
    work: `Cold merge of 20 calendars of 500 entries, ${where}`,
    ours: figure(times(ours, run), ' ms'),
    peer: `node-ical ${figure(times(peer, run), ' ms')}`,
    ratio: `${speed.toFixed(1)}× as fast`,
    target: 'at least 5×',
    reached: speed >= 5,
  }
}

function tenfold(what, large, small) {
  const share = large[0].later.count / small[0].later.count
  if (share < 9.5) throw new Error(`Ten times the ${what} gave only ${share} times the events`)
  const growth = median(times(large, 'later')) / median(times(small, 'later'))
  return {
    work: `The same with ten times the ${what}`,
    ours: figure(times(large, 'later'), ' ms'),
    peer: `the smaller merge ${figure(times(small, 'later'), ' ms')}`,
    ratio: `${growth.toFixed(1)}× as long`,
    target: 'at most 12×',
    reached: growth <= 12,
  }
}

export default async function mergeBenchmark() {
  const [small, long, many] = [writeCalendars(500), writeCalendars(5000), writeCalendars(500, 200)]
  const samples = await interleaved({
    ours: () => measure('ours', small),
    peer: () => measure('peer', small),
    entries: () => measure('ours', long),
    sources: () => measure('ours', many),
  })
  const waits = []
  for (let round = 0; round < ROUNDS; round++) waits.push(await latencyDuringMerge(long))
  return [
    againstPeer('in a new process', 'first', samples),
    againstPeer('in a running process', 'later', samples),
    tenfold('entries', samples.entries, samples.ours),
    tenfold('sources', samples.sources, samples.ours),
    {
      work: 'A small request while the server merges 20 calendars of 5,000 entries, 99th percentile',
      ours: figure(waits, ' ms'),
      target: 'at most 100 ms',
      reached: median(waits) <= 100,
    },
  ]
}
