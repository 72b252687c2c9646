import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { misconfigured } from '../engine/core/config.ts'

const STOP_GRACE_MS = 10_000
// A proxy's check carries a guarded app's cookies, and its long URLs up to three times over.
const MAX_HEADER_BYTES = 64 * 1024

/** A server that slow or idle clients cannot tie up. Nothing answers its requests yet. */
export async function listen(
  variable: string,
  port: number,
  host: string | undefined,
): Promise<{ server: Server; port: number }> {
  const server = createServer({
    maxHeaderSize: MAX_HEADER_BYTES,
    headersTimeout: 10_000,
    requestTimeout: 15_000,
    connectionsCheckingInterval: 1000,
  })
  // Longer than a load balancer's usual 60 s, so that it never reuses a connection that is being closed.
  server.keepAliveTimeout = 65_000
  server.timeout = 65_000
  // That limit is for a client that does not read. One that waits for long work of ours, such as an import, keeps its socket.
  server.on('request', ({ method }, response) => {
    if (method !== 'GET') response.on('timeout', () => response.headersSent && response.destroy())
  })
  server.maxConnections = 10_000
  try {
    await once(server.listen({ port, host, backlog: 4096 }), 'listening')
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    if (code === 'EADDRINUSE')
      throw misconfigured(variable, `${port} is already in use. Stop what has it, or choose another`)
    if (code === 'EACCES') throw misconfigured(variable, `${port} needs privileges. Choose one above 1023`)
    throw misconfigured('HOST', `must be an address of this machine (${code})`)
  }
  return { server, port: (server.address() as AddressInfo).port }
}

/** Takes no more connections, and waits for the requests under way. */
export async function drain(server: Server): Promise<void> {
  const sweeper = setInterval(() => server.closeIdleConnections(), 100)
  const deadline = setTimeout(() => server.closeAllConnections(), STOP_GRACE_MS)
  await new Promise((resolve) => server.close(resolve))
  clearInterval(sweeper)
  clearTimeout(deadline)
}
