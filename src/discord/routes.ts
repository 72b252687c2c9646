// Discord's routes. What is behind them is loaded once the server is up.
import * as z from 'zod'
import type { Engine } from '../engine/core/engine.ts'
import { type Actor, authenticateIfAny } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import type { HttpContext } from '../http/context.ts'
import { type Exchange, readCaller, reply } from '../http/exchange.ts'
import { defineRoute, type RestRoute } from '../http/rest/define.ts'
import { nothing, text, time } from '../http/rest/replies.ts'
import { noteRefusal, type Route } from '../http/router.ts'
import type { DiscordSettings } from './api.ts'
import type { DiscordService } from './start.ts'

type Load = () => Promise<DiscordService>
/** Replies with the member's page. */
type Show = (exchange: Exchange, refusal?: AuthError) => Response

export interface DiscordRoutes {
  /** These go under `basePath`, and the pages under `pathPrefix`. */
  rest: RestRoute[]
  pages: Route[]
}

export function discordRoutes(http: HttpContext, settings: DiscordSettings, show: Show): DiscordRoutes {
  const load = loadSoon(http.engine, settings)
  return { rest: restRoutes(load), pages: pageRoutes(http, load, show) }
}

function loadSoon(engine: Engine, settings: DiscordSettings): Load {
  let loading: ReturnType<Load> | undefined
  const load: Load = () => (loading ??= import('./start.ts').then((module) => module.startDiscord(engine, settings)))
  // Updates may be waiting. Not at once, which would hold up the first request.
  setTimeout(() => load().catch(engine.config.onError), 500).unref()
  return load
}

function pageRoutes(http: HttpContext, load: Load, show: Show): Route[] {
  const home = `${http.engine.config.pathPrefix}/discord`

  /** A step of the trip, which resolves to where the browser goes next. A refusal is shown on the member's page. */
  const step = (path: string, run: (actor: Actor | undefined, query: URLSearchParams) => Promise<string>): Route => ({
    method: 'GET',
    path,
    async handle(exchange) {
      try {
        const actor = await authenticateIfAny(http.engine, readCaller(http, exchange))
        exchange.headers.location = await run(actor, new URL(exchange.request.url).searchParams)
        return reply(exchange, 'text/plain', null, 303)
      } catch (error) {
        return show(exchange, noteRefusal(http, exchange, error))
      }
    },
  })

  return [
    { method: 'GET', path: '/discord', handle: (exchange) => show(exchange) },
    step('/discord/connect', async (actor) => (actor ? (await load()).beginConnection(actor) : home)),
    step('/discord/callback', async (actor, query) => {
      // On a phone, Discord's app may open another browser than the one that left for it.
      if (!actor) throw new AuthError('NOT_AUTHENTICATED', 'Sign in in this browser, and then connect Discord again.')
      const moveId = await (await load()).finishConnection(actor, query)
      return moveId ? `${home}?move=${moveId}` : home
    }),
  ]
}

const membership = () =>
  z.object({
    account: z
      .object({
        id: text,
        name: text.nullable(),
        standing: z.enum(['absent', 'pending', 'member']).nullable(),
        confirmedAt: time.nullable(),
        isWaiting: z.boolean(),
        isDelayed: z.boolean(),
      })
      .nullable(),
    roles: z.array(
      z.object({
        name: text,
        isGiven: z.boolean(),
        change: z.enum(['give', 'take']).nullable(),
        isBlocked: z.boolean(),
        lack: z.object({ message: text, links: z.array(z.object({ label: text, url: text })) }).nullable(),
      }),
    ),
  })

const setup = () =>
  z.object({
    guild: z
      .object({
        id: text,
        name: text,
        canManageRoles: z.boolean(),
        requiresTwoFactor: z.boolean(),
        roles: z.array(
          z.object({
            id: text,
            name: text,
            isAdministrator: z.boolean(),
            isManaged: z.boolean(),
            isSelfAssignable: z.boolean(),
            obstacle: text.nullable(),
          }),
        ),
      })
      .nullable(),
    mistakes: z.array(text),
    warnings: z.array(text),
    roles: z.record(text, text),
    inviteUrl: text,
    redirectUri: text,
    memberUrl: text,
    backlog: z.object({ connected: z.int(), waiting: z.int(), lastError: text.nullable() }),
  })

function restRoutes(load: Load): RestRoute[] {
  return [
    defineRoute({
      method: 'GET',
      path: '/discord',
      summary: 'Your Discord account, and the roles that it was given',
      caller: 'user',
      reply: membership,
      run: async ({ actor }) => (await load()).showMembership(actor),
    }),
    defineRoute({
      method: 'POST',
      path: '/discord/sync',
      summary: 'Bring your Discord roles up to date',
      caller: 'user',
      reply: nothing,
      run: async ({ actor }) => (await load()).resync(actor).then(() => ({})),
    }),
    defineRoute({
      method: 'GET',
      path: '/discord/moves/:id',
      summary: 'The Discord account that you tried to connect, and that another user has',
      caller: 'user',
      reply: () => z.object({ name: text }),
      run: async ({ actor, parameter }) => (await load()).showMove(actor, parameter),
    }),
    defineRoute({
      method: 'POST',
      path: '/discord/moves/:id',
      summary: 'Take that Discord account from the other user',
      caller: 'user',
      reply: nothing,
      run: async ({ actor, parameter }) => (await load()).confirmMove(actor, parameter).then(() => ({})),
    }),
    defineRoute({
      method: 'DELETE',
      path: '/discord',
      summary: 'Disconnect your Discord account',
      caller: 'user',
      reply: nothing,
      run: async ({ actor }) => (await load()).disconnect(actor).then(() => ({})),
    }),
    defineRoute({
      method: 'GET',
      path: '/admin/discord',
      summary: 'The Discord server, the mapping of roles, and what is wrong or waiting',
      caller: 'admin',
      reply: setup,
      run: async () => (await load()).showSetup(),
    }),
    defineRoute({
      method: 'PUT',
      path: '/admin/discord/roles',
      summary: 'Choose the Discord role that each role gives',
      caller: 'admin',
      body: 'discordRoles',
      reply: setup,
      run: async ({ actor, input }) => (await load()).mapRoles(actor, input),
    }),
  ]
}
