// A relay on loopback that holds each request for DELAY_MS, as a database that far away would. It counts the round trips,
// and the statements in them.
import { connect, createServer } from 'node:net'

const { PORT, TARGET_PORT, DELAY_MS } = process.env

let [trips, statements] = [0, 0]
process.on('message', (what) => process.send(what === 'statements' ? statements : trips))

/** Reads what one client sends to PostgreSQL. Each Execute and each simple Query is counted. */
function statementCounter() {
  let unread = Buffer.alloc(0)
  // The first message alone has no type before its length.
  let typeBytes = 0
  return (bytes) => {
    unread = Buffer.concat([unread, bytes])
    while (unread.length >= typeBytes + 4 && unread.length >= typeBytes + unread.readInt32BE(typeBytes)) {
      if ('EQ'.includes(String.fromCharCode(unread[0]))) statements++
      unread = unread.subarray(typeBytes + unread.readInt32BE(typeBytes))
      typeBytes = 1
    }
  }
}

createServer({ noDelay: true }, (client) => {
  const server = connect({ port: TARGET_PORT, host: '127.0.0.1', noDelay: true })
  let isWaiting = false
  client.on('data', (bytes) => {
    if (!isWaiting) trips++
    isWaiting = true
    setTimeout(() => server.write(bytes), Number(DELAY_MS))
  })
  client.on('data', statementCounter())
  server.pipe(client)
  server.on('data', () => {
    isWaiting = false
  })
  for (const socket of [client, server])
    socket.on('error', () => {}).on('close', () => [client, server].map((each) => each.destroy()))
}).listen(PORT, '127.0.0.1')
