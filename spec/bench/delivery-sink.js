import { createServer } from 'node:http'

// Stands in for many inboxes. Tells its parent its address, and then each time that a whole batch has arrived.
const batch = Number(process.argv[2])
let count = 0
const server = createServer((request, response) => {
  request.resume().on('end', () => {
    response.writeHead(202).end()
    if (++count % batch === 0) process.send(count)
  })
})
server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}/`))
process.on('disconnect', () => process.exit())
