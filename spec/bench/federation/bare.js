// node:http and nothing else. It sends the answers in a JSON file, by path, and 304 to any If-None-Match.
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'

const recorded = JSON.parse(readFileSync(process.argv[2], 'utf8'))
const answers = new Map(recorded.map(({ path, headers, text }) => [path, { headers, body: Buffer.from(text) }]))

const server = createServer((request, response) => {
  const { headers, body } = answers.get(request.url)
  if (request.headers['if-none-match']) response.writeHead(304, { etag: headers.etag }).end()
  else response.writeHead(200, headers).end(body)
})
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`))
