import { once } from 'node:events'
import { expect, it } from 'vitest'
import { drain, listen } from './socket.ts'

it('keeps a connection through work that outlasts the idle limit, and drops one whose reply stalls', async () => {
  const { server, port } = await listen('PORT', 0, '127.0.0.1')
  server.on('request', async (request, response) => {
    request.socket.setTimeout(20)
    if (request.url === '/stalled') return response.flushHeaders()
    await once(request.socket, 'timeout')
    response.end('done')
  })
  const post = (path) => fetch(`http://127.0.0.1:${port}${path}`, { method: 'POST' }).then((reply) => reply.text())
  expect(await post('/slow')).toBe('done')
  await expect(post('/stalled')).rejects.toThrow()
  await drain(server)
})
