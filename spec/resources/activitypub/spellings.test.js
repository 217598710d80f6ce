// Databases: sqlite, postgres
import { ACTIVITY_JSON, Client } from '../../support/actors.js'
import { startServer } from '../../support/server.js'
import t from '../../support/tap.js'

const server = await startServer(t)
const club = await Client.create(server, 'Club')
const calendar = (n) => `BEGIN:VCALENDAR\r\nVERSION:2.0\r\nX-WR-CALNAME:${n}\r\nEND:VCALENDAR\r\n`

for (const [type, body, paths] of [
  [
    ACTIVITY_JSON,
    (n) => JSON.stringify({ name: `Club ${n}` }),
    ['actors/club', 'actors/CLUB', 'actors/Club', 'actors/%63luB'],
  ],
  ['application/pdf', (n) => `%PDF-1.4\n% ${n}\n%%EOF\n`, ['media/club/caf%C3%A9.pdf', 'media/CLUB/cafe%CC%81.pdf']],
  ['text/calendar', calendar, ['calendars/club/caf%C3%A9.query', 'calendars/CLUB/cafe%CC%81.query']],
]) {
  t.test(`of overlapping PUTs with one If-Match to ${paths.join(', ')}, one wins`, async (t) => {
    const put = (path, n, headers) =>
      club.request(server.url + path, { method: 'PUT', body: body(n), headers: { 'content-type': type, ...headers } })
    await put(paths[0], 'first')
    // The connections are opened first, so that the PUTs arrive together.
    const [{ headers }] = await Promise.all(paths.map((path) => club.request(server.url + path)))
    const answers = await Promise.all(paths.map((path, n) => put(path, n, { 'if-match': headers.get('etag') })))
    t.strictSame(answers.map(({ status }) => (status < 300 ? 200 : status)).sort(), [
      200,
      ...paths.slice(1).map(() => 412),
    ])
  })
}
