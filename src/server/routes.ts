import { describeGraphqlRefusal } from '../graphql/refusal.ts'
import type { HttpContext } from '../http/context.ts'
import { type Exchange, replyJson } from '../http/exchange.ts'
import { jsonRoute, jwksRoute, restRoutes } from '../http/rest.ts'
import { mount, type Route } from '../http/router.ts'
import { PRESET_ROUTES } from '../integrations/presets/routes.ts'
import { serveAssets } from './assets.ts'
import { replyWithPage } from './html.ts'
import { describeApi } from './openapi.ts'
import { pageRoute } from './page.ts'
import type { Settings } from './settings.ts'

export function serverRoutes(http: HttpContext, settings: Settings): Route[] {
  const assets = ['icon.svg', 'page.js', 'page.css', ...(settings.isProduction ? [] : ['graphiql.js', 'graphiql.css'])]
  let api: unknown
  return [
    ...restRoutes(http),
    ...settings.presets.flatMap((name) => mount(`/compat/${name}`, PRESET_ROUTES[name](http))),
    ...mount('/.well-known', [jwksRoute(http)]),
    pageRoute(http),
    graphqlRoute(http, settings),
    healthRoute(http),
    jsonRoute('GET', '/openapi.json', async () => (api ??= describeApi(http))),
    { method: 'GET', path: '/assets/:name', handle: serveAssets(assets) },
  ]
}

function graphqlRoute(http: HttpContext, { isProduction }: Settings): Route {
  // Loaded on first use, so that a server that is only asked REST never pays for it.
  let loading: Promise<(exchange: Exchange) => Promise<Response>> | undefined
  return {
    method: 'ALL',
    path: '/graphql',
    describeError: describeGraphqlRefusal,
    async handle(exchange) {
      const { method, headers } = exchange.request
      if (!isProduction && method === 'GET' && headers.get('accept')?.includes('text/html')) {
        const policy = "style-src 'self' 'unsafe-inline'; font-src data:"
        return replyWithPage(exchange, { title: 'Walletgate GraphiQL', name: 'graphiql', policy })
      }
      loading ??= import('../graphql/route.ts').then(({ serveGraphql }) => serveGraphql(http))
      return (await loading)(exchange)
    },
  }
}

function healthRoute({ engine }: HttpContext): Route {
  const startupTime = new Date().toISOString()
  return {
    method: 'GET',
    path: '/healthz',
    async handle(exchange) {
      await engine.store.ping()
      return replyJson(exchange, { status: 'healthy', time: new Date().toISOString(), startupTime })
    },
    describeError: ({ code, message }) => ({ status: 'unhealthy', error: { code, message } }),
  }
}
