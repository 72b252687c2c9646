// Just enough HTTP/1.1 to load a server on loopback. Node's own client costs more a request than the server under test.
import { once } from 'node:events'
import { connect } from 'node:net'

export async function openConnection(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true })
  await once(socket, 'connect')
  let received = ''
  let waiting
  socket.on('error', () => {}).on('close', () => waiting?.reject(new Error('The server closed the connection.')))
  socket.on('data', (bytes) => {
    received += bytes.latin1Slice()
    const reply = parse(received)
    if (!reply) return
    received = ''
    waiting.resolve(reply)
  })
  return {
    send: (path, cookie, body, type = 'application/json') =>
      new Promise((resolve, reject) => {
        waiting = { resolve, reject }
        const head = `${body ? 'POST' : 'GET'} ${path} HTTP/1.1\r\nHost: localhost\r\n${cookie ? `Cookie: ${cookie}\r\n` : ''}`
        const content = body
          ? `Origin: http://localhost\r\nContent-Type: ${type}\r\nContent-Length: ${body.length}\r\n`
          : ''
        socket.write(`${head}${content}\r\n${body ?? ''}`, 'latin1')
      }),
    close: () => socket.destroy(),
  }
}

function parse(text) {
  const start = text.indexOf('\r\n\r\n') + 4
  if (start < 4) return undefined
  const head = text.slice(0, start)
  const length = /content-length: (\d+)/i.exec(head)?.[1]
  if (length ? text.length < start + Number(length) : !text.endsWith('0\r\n\r\n')) return undefined
  return { isOk: head.startsWith('HTTP/1.1 200'), head, body: text.slice(start) }
}
