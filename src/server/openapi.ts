import * as z from 'zod'
import { schemaOf } from '../engine/core/inputs.ts'
import type { HttpContext } from '../http/context.ts'
import type { RestRoute } from '../http/rest/define.ts'
import { text } from '../http/rest/replies.ts'

const refusal = () =>
  z.object({
    error: z.object({ code: text, message: text, links: z.array(z.object({ label: text, url: text })).optional() }),
  })

export function describeApi({ engine, cookies }: HttpContext, routes: readonly RestRoute[]): unknown {
  const paths: Record<string, Record<string, unknown>> = {}
  for (const route of routes) {
    // OpenAPI has no word for "any method".
    const method = route.method === 'ALL' ? 'get' : route.method.toLowerCase()
    const path = route.path.replace(/:(\w+)/, '{$1}')
    paths[path] = {
      ...paths[path],
      [method]: describeOperation(`${method} ${path.slice(engine.config.pathPrefix.length)}`, route),
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Walletgate', version: '1', description: 'Wallet sign-in (ERC-4361).' },
    servers: [{ url: engine.config.apiOrigin }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        cookie: { type: 'apiKey', in: 'cookie', name: cookies.session.name },
      },
    },
  }
}

function describeOperation(name: string, route: RestRoute): unknown {
  const { summary, caller, body, query, takesFile, givesFile, reply } = route
  const inPath = [...name.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: toSchema(text),
  }))
  const inQuery = Object.entries((query && toSchema(schemaOf(query)).properties) ?? {})
  return {
    operationId: name.replace('/auth', '').replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    security: caller === 'anyone' ? [] : [{ bearer: [] }, { cookie: [] }],
    parameters: [...inPath, ...inQuery.map(([name, schema]) => ({ name, in: 'query', schema }))],
    requestBody: (body || takesFile) && { required: true, content: body ? asJson(schemaOf(body)) : { 'text/csv': {} } },
    responses: {
      200: { description: 'Done.', content: givesFile ? { 'text/csv': {} } : asJson(reply()) },
      default: { description: 'Refused. The code is stable.', content: asJson(refusal()) },
    },
  }
}

function asJson(schema: z.ZodType): unknown {
  return { 'application/json': { schema: toSchema(schema) } }
}

function toSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input' })
  return rest
}
