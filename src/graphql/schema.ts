import {
  buildSchema,
  GraphQLError,
  type GraphQLObjectType,
  type GraphQLScalarType,
  type GraphQLSchema,
  Kind,
} from 'graphql'
import type { Caller } from '../engine/core/caller.ts'
import { AuthError } from '../errors.ts'
import type { HttpContext } from '../http/context.ts'
import { readCookies } from '../http/cookies.ts'
import { type RequestContext, readBearerToken, readCaller } from '../http/exchange.ts'
import { toRefusal } from '../http/router.ts'
import { createResolvers } from './resolvers.ts'
import { TYPE_DEFS } from './type-defs.ts'

export interface GraphqlContext extends RequestContext {
  request: Pick<Request, 'headers' | 'method'>
}

export function createSchema(http: HttpContext): GraphQLSchema {
  const schema = buildSchema(TYPE_DEFS)
  const chainId = schema.getType('ChainId') as GraphQLScalarType
  chainId.parseValue = parseChainId
  chainId.parseLiteral = (node) => parseChainId(node.kind === Kind.INT || node.kind === Kind.STRING ? node.value : null)

  for (const [type, resolvers] of Object.entries(createResolvers(http.engine))) {
    for (const field of Object.values((schema.getType(type) as GraphQLObjectType).getFields())) {
      const resolve = resolvers[field.name]
      field.resolve = async (_, args, context: GraphqlContext) => {
        try {
          const caller = readGraphqlCaller(http, context)
          return await resolve?.({ ...caller, changesState: type === 'Mutation' }, args as never)
        } catch (error) {
          throw toGraphqlError(toRefusal(http, error))
        }
      }
    }
  }
  return schema
}

function toGraphqlError({ code, message, links, retryAfterSeconds }: AuthError): GraphQLError {
  return new GraphQLError(message, { extensions: { code, links, retryAfterSeconds } })
}

function parseChainId(value: unknown): number {
  const isDigits = (typeof value === 'string' || typeof value === 'number') && /^\d+$/.test(String(value))
  if (isDigits && Number.isSafeInteger(Number(value))) return Number(value)
  throw new GraphQLError('A chain id is a whole number in decimal digits, below 2^53.')
}

/** Switchboard's clients leave out the `Bearer` prefix, and keep the token in cookies of their own. */
function readGraphqlCaller(http: HttpContext, context: GraphqlContext): Caller {
  if (!context?.request) throw new AuthError('INVALID_CONFIGURATION', 'The GraphQL context must hold the request.')
  const caller = readCaller(http, context)
  const { headers } = context.request
  const cookies = headers.get('cookie')
  const [cookie] = [...readCookies(cookies, 'Authorization'), ...readCookies(cookies, 'gql:default')]
  const cookieToken = readToken(cookie?.replaceAll('"', '').replace(/%20|\+/, ' ') ?? null)
  caller.bearerToken ??= readToken(headers.get('authorization'))
  if (cookieToken && caller.cookieTokens?.length === 0) caller.cookieTokens = [cookieToken]
  return caller
}

function readToken(text: string | null): string | undefined {
  return readBearerToken(text) ?? (text && !text.includes(' ') ? text : undefined)
}
