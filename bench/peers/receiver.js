// Takes webhooks, and counts them.
import { createServer } from 'node:http'

let count = 0
process.on('message', () => process.send(count))
createServer((request, response) => {
  count++
  request.resume().on('end', () => response.end())
}).listen(process.env.PORT, '127.0.0.1')
