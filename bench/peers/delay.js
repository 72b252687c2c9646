// A relay on loopback that holds each request for DELAY_MS, as a database that far away would. It counts the round trips.
import { connect, createServer } from 'node:net'

const { PORT, TARGET_PORT, DELAY_MS } = process.env

let trips = 0
process.on('message', () => process.send(trips))
createServer({ noDelay: true }, (client) => {
  const server = connect({ port: TARGET_PORT, host: '127.0.0.1', noDelay: true })
  let isWaiting = false
  client.on('data', (bytes) => {
    if (!isWaiting) trips++
    isWaiting = true
    setTimeout(() => server.write(bytes), Number(DELAY_MS))
  })
  server.pipe(client)
  server.on('data', () => {
    isWaiting = false
  })
  for (const socket of [client, server])
    socket.on('error', () => {}).on('close', () => [client, server].map((each) => each.destroy()))
}).listen(PORT, '127.0.0.1')
