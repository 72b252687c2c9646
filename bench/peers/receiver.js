// Takes webhooks, and says how many it has had.
import { createServer } from 'node:http'

let count = 0
createServer((request, response) => {
  if (request.method === 'POST') count++
  request.resume().on('end', () => response.end(request.method === 'GET' ? String(count) : ''))
}).listen(process.env.PORT, '127.0.0.1')
