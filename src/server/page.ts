import type { HttpContext } from '../http/context.ts'
import { readReturnTo } from '../http/return-to.ts'
import type { Route } from '../http/router.ts'
import { HOUR_MS, MINUTE_MS } from '../util/duration.ts'
import { replyWithPage } from './html.ts'

export interface PageConfig {
  pathPrefix: string
  statement: string
  defaultChainId: number
  ensEnabled: boolean
  expiresIn: number | undefined
  /** `false` if the link asked to return to an origin that is not allowed. */
  returnTo: string | false | undefined
}

export function pageRoute(http: HttpContext): Route {
  const { config, chains } = http.engine
  // The client renews a lengthened nonce every four minutes, which must be soon enough for a key too.
  const waitsForMultisigs = chains.size > 0 && config.challengePeriod >= 5 * MINUTE_MS
  return {
    method: 'GET',
    // Under a prefix, the router adds the trailing slash.
    path: config.pathPrefix ? '' : '/',
    handle(exchange) {
      const asked = new URL(exchange.request.url).searchParams.get('return_to')
      const page: PageConfig = {
        pathPrefix: config.pathPrefix,
        statement: config.signInStatement,
        defaultChainId: config.chains?.[0] ?? 1,
        ensEnabled: config.ensEnabled,
        expiresIn: waitsForMultisigs ? HOUR_MS / 1000 : undefined,
        returnTo: asked ? (readReturnTo(config, asked) ?? false) : undefined,
      }
      return replyWithPage(http, exchange, { title: 'Sign in', name: 'page', config: page })
    },
  }
}
