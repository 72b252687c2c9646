// A REST route is declared once. The router and OpenAPI are both derived from the declaration.
import type * as z from 'zod'
import { authenticateAdmin, type Operator } from '../../engine/admin/operator.ts'
import type { Engine } from '../../engine/core/engine.ts'
import { type InputName, schemaOf } from '../../engine/core/inputs.ts'
import { type Actor, authenticate } from '../../engine/sessions/authenticate.ts'
import { checkNames } from '../../util/known-names.ts'
import { readJson } from '../body.ts'
import type { HttpContext } from '../context.ts'
import { type Exchange, readCaller } from '../exchange.ts'
import { jsonRoute, type Route } from '../router.ts'
import { checkQuery, readQuery } from './query.ts'

/** Who may call a route, and the actor that it is then given. */
export interface Callers {
  anyone: undefined
  /** The route looks at the session itself, since it does more than refuse when there is none. */
  userIfAny: undefined
  user: Actor
  admin: Operator
}

export interface Call<Who extends keyof Callers = keyof Callers> {
  http: HttpContext
  engine: Engine
  exchange: Exchange
  actor: Callers[Who]
  /** The body or the query. The engine checks it, as it does for GraphQL and the methods. */
  input: unknown
  /** The value of the path's `:parameter`, or `''`. */
  parameter: string
}

export interface RestRoute<Who extends keyof Callers = keyof Callers, Reply = unknown>
  extends Pick<Route, 'method' | 'path' | 'isExact' | 'describeError'> {
  summary: string
  caller: Who
  body?: InputName
  /** For a body that may be larger than most. */
  maxBodyBytes?: number
  query?: InputName
  /** The body is a CSV file, which `run` reads. */
  takesFile?: boolean
  /** The reply is a CSV file, for which `run` gives the `Response`. */
  givesFile?: boolean
  /** A function, since only OpenAPI needs the schema, and building them all would slow the start. */
  reply(): z.ZodType<Reply>
  run(call: Call<Who>): Promise<NoInfer<Reply>>
}

/** Holds `run` to the declared caller and reply. */
export function defineRoute<Who extends keyof Callers, Reply>(route: RestRoute<Who, Reply>): RestRoute {
  return route
}

const GUARDS = { user: authenticate, admin: authenticateAdmin }

export function serveRoutes(http: HttpContext, routes: readonly RestRoute[]): Route[] {
  const { engine } = http
  return routes.map((route) => ({
    isExact: route.isExact,
    describeError: route.describeError,
    ...jsonRoute(route.method, route.path, async (exchange, parameter) => {
      const { caller, run } = route
      const actor = caller in GUARDS ? await GUARDS[caller as 'user'](engine, readCaller(http, exchange)) : undefined
      const input = await (caller === 'admin' ? readStrictly : readLeniently)(route, exchange.request)
      return run({ http, engine, exchange, actor, input, parameter })
    }),
  }))
}

/** Wallet kits send fields of their own. */
function readLeniently({ body, maxBodyBytes, query }: RestRoute, request: Request): unknown {
  return body ? readJson(request, maxBodyBytes) : query && readQuery(query, request.url)
}

async function readStrictly({ body, maxBodyBytes, query, takesFile }: RestRoute, request: Request): Promise<unknown> {
  checkQuery(query, request.url)
  const sent = takesFile || /^(?:GET|HEAD)$/.test(request.method) ? undefined : await readJson(request, maxBodyBytes)
  checkNames("This route's body", sent, body ? Object.keys(schemaOf(body).shape) : [])
  return body ? sent : query && readQuery(query, request.url)
}
