// How long a small request waits while the real server fetches, merges and writes a large calendar.
import { readFileSync } from 'node:fs'
import { Agent, get } from 'node:http'
import { join } from 'node:path'
import { finished } from 'node:stream/promises'
import { setTimeout as pause } from 'node:timers/promises'
import { configFile, startCommand } from '../../support/command.js'
import { serve } from '../../support/loopback.js'
import { serverSettings } from '../../support/server.js'
import { calendarsIn, YEAR } from './calendars.js'

const EVERY_MS = 10

async function request(url, agent) {
  const response = await new Promise((resolve, reject) => get(url, { agent }, resolve).on('error', reject))
  if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`)
  await finished(response.resume())
}

/** The 99th percentile in milliseconds. Requests leave at a fixed rate, so a stall counts for each one that it holds up. */
export async function latencyDuringMerge(folder) {
  const endings = []
  const stage = { teardown: (end) => endings.push(end) }
  try {
    const names = calendarsIn(folder)
    // This process also takes the times, so it does no more for a file than send it.
    const files = new Map(names.map((name) => [`/${name}`, readFileSync(join(folder, name))]))
    const origin = await serve(stage, ({ url }, response) => response.end(files.get(url)))
    // It is not held to one core, where the garbage collector's threads would wait for each other.
    const settings = await serverSettings()
    const server = await startCommand(stage, ['-c', configFile(settings)])
    const agent = new Agent({ keepAlive: true })
    stage.teardown(() => agent.destroy())
    const small = () => request(`${server.url}.well-known/nodeinfo`, agent)
    await small()

    const parameters = new URLSearchParams({ rtype: 'ical', after: YEAR.from, before: YEAR.to })
    for (const name of names) parameters.append('source', origin + name)
    let isMerging = true
    const merge = request(`${server.url}events?${parameters}`, agent).finally(() => (isMerging = false))
    const probe = async () => {
      const waits = []
      while (isMerging) {
        const began = performance.now()
        waits.push(small().then(() => performance.now() - began))
        await pause(EVERY_MS)
      }
      return Promise.all(waits)
    }
    const [waits] = await Promise.all([probe(), merge])
    return waits.sort((a, b) => a - b)[Math.ceil(waits.length * 0.99) - 1]
  } finally {
    for (const end of endings.reverse()) await end()
  }
}
