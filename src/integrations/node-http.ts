// Between Node's HTTP objects and the web's, for Express and the Pages Router.
import type { IncomingMessage, ServerResponse } from 'node:http'

export interface NodeRequest extends IncomingMessage {
  originalUrl?: string
  body?: unknown
}

export function toHead({
  headers,
  method = 'GET',
}: Pick<IncomingMessage, 'headers' | 'method'>): Pick<Request, 'headers' | 'method'> {
  const converted = new Headers()
  for (const [name, value] of Object.entries(headers)) {
    if (value !== undefined && !name.startsWith(':')) converted.set(name, String(value))
  }
  return { headers: converted, method }
}

export function toRequest(incoming: NodeRequest): Request {
  const { headers, method } = toHead(incoming)
  // Only the path is ever used, so the Host header has no say in the URL.
  const url = `http://localhost/${(incoming.originalUrl ?? incoming.url ?? '').replace(/^\//, '')}`
  // `Request` refuses TRACE, which no route takes anyway.
  if (method === 'TRACE') return new Request(url, { method: 'UNSUPPORTED' })
  if (method === 'GET' || method === 'HEAD') return new Request(url, { method, headers })
  if (!incoming.readableEnded) {
    return new Request(url, {
      method,
      headers,
      body: incoming.iterator({ destroyOnReturn: false }),
      duplex: 'half',
    } as unknown as RequestInit)
  }
  // A body parser in front has been through the stream already.
  const { body = '' } = incoming
  headers.delete('content-length')
  return new Request(url, {
    method,
    headers,
    body: typeof body === 'string' || body instanceof Uint8Array ? String(body) : stringify(body),
  })
}

export async function send(response: Response, outgoing: ServerResponse): Promise<void> {
  outgoing.statusCode = response.status
  for (const [name, value] of response.headers) {
    // The app's own middleware may have added to these two.
    if (name === 'set-cookie' || name === 'vary') outgoing.appendHeader(name, value)
    else outgoing.setHeader(name, value)
  }
  // The rest of an oversize body is never read, so the connection cannot be used again.
  if (response.status === 413) outgoing.setHeader('connection', 'close')
  outgoing.end(await response.text())
}

// JSON can be parsed to a depth at which it cannot be written. What is passed on then is refused as malformed.
function stringify(body: unknown): string {
  try {
    return JSON.stringify(body)
  } catch {
    return '['
  }
}
