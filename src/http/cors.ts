import type { Exchange } from './exchange.ts'

/** Allowed origins may send cookies. Any other may still read replies, which is how API tokens work from a page. */
export function addCorsHeaders(allowed: readonly string[], { request, headers }: Exchange): void {
  headers.vary = 'Origin'
  const origin = request.headers.get('origin')
  if (origin === null) return
  const isAllowed = allowed.includes(origin)
  headers['access-control-allow-origin'] = isAllowed ? origin : '*'
  if (isAllowed) headers['access-control-allow-credentials'] = 'true'
  headers['access-control-expose-headers'] = 'Date, Retry-After, X-Request-Id'
}

export function replyToPreflight({ request, headers }: Exchange): Response {
  const asked = request.headers.get('access-control-request-headers') ?? ''
  headers['access-control-allow-methods'] = 'GET, POST, PUT, PATCH, DELETE'
  // Tracing and GraphQL clients add headers of their own. None means anything here, so all are let through.
  headers['access-control-allow-headers'] = /^[\w, -]{1,1000}$/.test(asked) ? asked : 'Authorization, Content-Type'
  headers['access-control-max-age'] = '7200'
  return new Response(null, { status: 204, headers })
}
