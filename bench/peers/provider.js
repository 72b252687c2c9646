// A provider on loopback, in front of anvil, that allows RATE calls in any one second. A batch that does not fit is refused whole.
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

const { PORT, TARGET_URL, RATE } = process.env
const headers = { 'content-type': 'application/json' }
const REFUSAL = JSON.stringify({ jsonrpc: '2.0', id: null, error: { code: -32005, message: 'Rate limit exceeded' } })

const counts = { served: 0, refused: 0 }
let servedAt = []
process.on('message', () => process.send(counts))

function admit(calls) {
  const now = performance.now()
  servedAt = servedAt.filter((at) => at > now - 1000)
  const isAllowed = servedAt.length + calls <= Number(RATE)
  if (isAllowed) servedAt.push(...Array(calls).fill(now))
  counts[isAllowed ? 'served' : 'refused'] += calls
  return isAllowed
}

async function answer(request, response) {
  const body = await text(request)
  if (!admit([JSON.parse(body)].flat().length)) return response.writeHead(429, headers).end(REFUSAL)
  const reply = await fetch(TARGET_URL, { method: 'POST', headers, body })
  response.writeHead(reply.status, headers).end(await reply.text())
}

createServer((request, response) => answer(request, response).catch(() => response.destroy())).listen(PORT, '127.0.0.1')
