import type { GraphQLSchema } from 'graphql'
import type { Auth } from '../http/auth.ts'
import { deferHandler, httpContextOf } from '../http/create-auth.ts'
import { createHandler, type Handler } from '../http/router.ts'
import { describeGraphqlRefusal } from './refusal.ts'
import { serveGraphql } from './route.ts'
import { createSchema } from './schema.ts'

export type { GraphqlContext } from './schema.ts'

/**
 * A GraphQL endpoint with its limits and CORS. It answers at whatever path you mount it.
 *
 * @example
 * const response = await createGraphqlHandler(auth)(request, { clientAddress })
 */
export function createGraphqlHandler(auth: Auth): Handler {
  return deferHandler(auth, (http) =>
    createHandler(http, [
      { method: 'ALL', path: '*', handle: serveGraphql(http), describeError: describeGraphqlRefusal },
    ]),
  )
}

/** The executable schema, for a GraphQL server of your own. Run it with a `GraphqlContext`, and set your own limits. */
export function createGraphqlSchema(auth: Auth): GraphQLSchema {
  return createSchema(httpContextOf(auth))
}
