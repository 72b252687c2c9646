import * as z from 'zod'
import { discordRoutes } from '../discord/routes.ts'
import { describeGraphqlRefusal } from '../graphql/refusal.ts'
import type { HttpContext } from '../http/context.ts'
import type { Exchange } from '../http/exchange.ts'
import { JWKS_ROUTE } from '../http/rest/access-tokens.ts'
import { defineRoute, type RestRoute, serveRoutes } from '../http/rest/define.ts'
import { time } from '../http/rest/replies.ts'
import { REST_ROUTES } from '../http/rest/table.ts'
import { jsonRoute, mount, type Route } from '../http/router.ts'
import { PRESET_ROUTES } from '../integrations/presets/routes.ts'
import { oidcRoutes } from '../oidc/routes.ts'
import { describeApi } from './openapi.ts'
import { consoleRoutes } from './pages/admin.ts'
import { assetRoutes } from './pages/assets.ts'
import { createPages, type ReplyWithPage } from './pages/html.ts'
import { signInConfig, signInPageRoute } from './pages/sign-in.ts'
import type { Settings } from './settings/settings.ts'

export function serverRoutes(http: HttpContext, settings: Settings): Route[] {
  const replyWithPage = createPages(http.engine.config, settings)
  const { basePath, pathPrefix } = http.engine.config
  const discord =
    settings.discord &&
    discordRoutes(http, settings.discord, (exchange, refusal) =>
      replyWithPage(exchange, {
        title: 'Discord',
        name: 'discord',
        config: { ...signInConfig(http.engine), refusal: refusal?.message },
        status: refusal?.status,
      }),
    )
  const documented = [
    ...mount(basePath, [...REST_ROUTES, ...(discord?.rest ?? [])]),
    ...mount(pathPrefix, [healthRoute()]),
  ]
  let api: unknown
  const others: Route[] = [
    ...serveRoutes(http, mount('/.well-known', [JWKS_ROUTE])),
    ...settings.presets.flatMap((name) => mount(`/compat/${name}`, PRESET_ROUTES[name](http))),
    signInPageRoute(http.engine, replyWithPage),
    ...consoleRoutes(http, replyWithPage),
    ...oidcRoutes({
      ...http,
      emailDomain: settings.oidcEmailDomain,
      show: (exchange, screen, status) =>
        replyWithPage(exchange, {
          title: 'Sign in',
          name: 'oidc',
          config: { ...signInConfig(http.engine), screen },
          status,
        }),
    }),
    ...(discord?.pages ?? []),
    graphqlRoute(http, settings, replyWithPage),
    jsonRoute('GET', '/openapi.json', async () => (api ??= describeApi(http, documented))),
    ...assetRoutes(settings),
  ]
  return [...serveRoutes(http, documented), ...mount(pathPrefix, others)]
}

function graphqlRoute(http: HttpContext, { isProduction }: Settings, replyWithPage: ReplyWithPage): Route {
  // Loaded on first use, so that a server that is only asked REST never pays for it.
  let loading: Promise<(exchange: Exchange) => Promise<Response>> | undefined
  return {
    method: 'ALL',
    path: '/graphql',
    describeError: describeGraphqlRefusal,
    async handle(exchange) {
      const { method, headers } = exchange.request
      if (!isProduction && method === 'GET' && headers.get('accept')?.includes('text/html')) {
        return replyWithPage(exchange, { title: 'Walletgate GraphiQL', name: 'graphiql', hasInlineStyles: true })
      }
      loading ??= import('../graphql/route.ts').then(({ serveGraphql }) => serveGraphql(http))
      return (await loading)(exchange)
    },
  }
}

function healthRoute(): RestRoute {
  const startupTime = new Date().toISOString()
  return defineRoute({
    method: 'GET',
    path: '/healthz',
    summary: 'Whether the database answers',
    caller: 'anyone',
    reply: () => z.object({ status: z.literal('healthy'), time, startupTime: time }),
    async run({ engine }) {
      await engine.store.ping()
      return { status: 'healthy' as const, time: new Date().toISOString(), startupTime }
    },
    describeError: ({ code, message }) => ({ status: 'unhealthy', error: { code, message } }),
  })
}
