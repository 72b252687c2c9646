import { GraphQLError } from 'graphql'
import { createHandler } from 'graphql-http'
import { readText } from '../http/body.ts'
import type { HttpContext } from '../http/context.ts'
import { replyToPreflight } from '../http/cors.ts'
import type { Exchange } from '../http/exchange.ts'
import { createDocumentReader } from './document.ts'
import { createSchema } from './schema.ts'

export function serveGraphql(http: HttpContext): (exchange: Exchange) => Promise<Response> {
  const schema = createSchema(http)
  const readDocument = createDocumentReader(schema)
  const handle = createHandler<Exchange, undefined, { request: Request; clientAddress: string | undefined }>({
    onSubscribe({ raw: { request, clientAddress } }, { query, operationName, variables }) {
      const document = readDocument(query)
      if (!('kind' in document)) return document
      return { schema, document, operationName, variableValues: variables, contextValue: { request, clientAddress } }
    },
    onOperation({ raw: exchange }, _, { errors }) {
      const code = errors?.[0]?.extensions.code
      if (typeof code === 'string') exchange.code = code
    },
    formatError(error) {
      const { nodes, source, positions, path, extensions } = error as Partial<GraphQLError>
      if (extensions?.code) return error
      // GraphQL's own errors repeat the value at fault, however long.
      const options = { nodes, source, positions, path, extensions: { code: 'BAD_REQUEST' } }
      return new GraphQLError(error.message.slice(0, 500), options)
    },
  })

  return async (exchange) => {
    const { method, url, headers } = exchange.request
    if (method === 'OPTIONS') return replyToPreflight(exchange)
    const body = method === 'POST' ? await readText(exchange.request) : null
    const [text, init] = await handle({ method, url, headers, body, raw: exchange, context: undefined })
    return new Response(text, { status: init.status, headers: Object.assign(exchange.headers, init.headers) })
  }
}
