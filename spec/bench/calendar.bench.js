import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { icalendar, query } from '../support/calendars.js'
import { configFile, startCommand, startProgram, turnout } from '../support/command.js'
import { serveFiles } from '../support/feed-server.js'
import { temporaryFolder } from '../support/folder.js'
import { serverSettings } from '../support/server.js'

const [SOURCES, ENTRIES] = [20, 25]
const [ROUNDS, CONNECTIONS, REQUESTS] = [5, 8, 500]

const BARE = `
  const body = require('node:fs').readFileSync(process.argv[1])
  const server = require('node:http').createServer(({ headers }, response) => {
    if (headers['if-none-match']) return response.writeHead(304, { etag: '"a"' }).end()
    response.writeHead(200, { etag: '"a"', 'content-type': 'text/calendar', 'content-length': body.length }).end(body)
  })
  server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'))`

function club(number) {
  const entry = (index) =>
    `UID:${number}-${index}|SUMMARY:Meeting ${index}|LOCATION:Room ${number}|DTSTART:2030${String(101 + index).padStart(4, '0')}T180000Z`
  return icalendar(Array.from({ length: ENTRIES }, (_, index) => entry(index)))
}

/** Requests a second. It reads only the head of each answer, so that the client is not what is measured. */
async function rate(address, fields, status) {
  const { hostname, port, host, pathname } = new URL(address)
  const request = `GET ${pathname} HTTP/1.1\r\nHost: ${host}\r\n${fields}\r\n`
  const client = async () => {
    const socket = connect(port, hostname)
    let [answered, unread] = [0, 0]
    socket.on('data', (chunk) => {
      if (unread === 0) {
        const head = chunk.toString('latin1', 0, chunk.indexOf('\r\n\r\n') + 4)
        if (!head.startsWith(`HTTP/1.1 ${status}`)) socket.destroy(new Error(`Expected ${status}, but got ${head}`))
        unread = head.length + Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0)
      }
      unread -= chunk.length
      if (unread > 0) return
      if (++answered < REQUESTS) socket.write(request)
      else socket.end()
    })
    socket.write(request)
    await once(socket, 'close')
  }
  const start = performance.now()
  await Promise.all(Array.from({ length: CONNECTIONS }, client))
  return (CONNECTIONS * REQUESTS * 1000) / (performance.now() - start)
}

async function compare(work, [ours, bare], fields, status) {
  const rounds = []
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await rate(ours, fields, status), await rate(bare, fields, status)])
  const [mine, theirs] = [0, 1].map((side) => rounds.map((round) => round[side]).sort((a, b) => a - b)[ROUNDS >> 1])
  return {
    work,
    ours: `${Math.round(mine)}/s`,
    peer: `node:http ${Math.round(theirs)}/s`,
    ratio: (mine / theirs).toFixed(2),
    target: 'at least 0.5',
    reached: mine / theirs >= 0.5,
  }
}

export default async function calendarBenchmark() {
  const endings = []
  const scope = { teardown: (end) => endings.push(end) }
  try {
    const origin = await serveFiles(scope, { ...Array.from({ length: SOURCES }, (_, number) => club(number)) })
    const settings = await serverSettings()
    const [config, file] = [configFile(settings), join(temporaryFolder(), 'file')]
    const sources = Object.keys(origin.files).map((path) => origin.url + path)
    writeFileSync(file, query(sources, '<filter><endDate after="now-30d"/></filter>'))
    await turnout(['actor', 'create', 'town', '-c', config])
    await turnout(['calendar', 'save', 'town', 'all', file, '-c', config])
    await startCommand(scope, ['-c', config])
    const ours = `${settings.root_iri}calendars/town/all.ics`
    const response = await fetch(ours, { headers: { 'accept-encoding': 'identity' } })
    writeFileSync(file, await response.text())
    const servers = [ours, (await startProgram(scope, ['-e', BARE, file])).url]
    const work = `An unchanged saved calendar of ${SOURCES * ENTRIES} events`
    return [
      await compare(work, servers, '', 200),
      await compare(`${work}, as 304`, servers, `If-None-Match: ${response.headers.get('etag')}\r\n`, 304),
    ]
  } finally {
    for (const end of endings) await end()
  }
}
