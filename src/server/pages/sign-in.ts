import type { Engine } from '../../engine/core/engine.ts'
import { readReturnTo } from '../../http/return-to.ts'
import type { Route } from '../../http/router.ts'
import type { SignInConfig } from '../../page-data.ts'
import { HOUR_MS, MINUTE_MS } from '../../util/duration.ts'
import type { ReplyWithPage } from './html.ts'

export function signInConfig({ config, chains }: Engine): SignInConfig {
  // The client renews a lengthened nonce every four minutes, which must be soon enough for a key too.
  const waitsForMultisigs = chains.size > 0 && config.challengePeriod >= 5 * MINUTE_MS
  return {
    statement: config.signInStatement,
    defaultChainId: config.chains?.[0] ?? 1,
    ensEnabled: config.ensEnabled,
    handoffEnabled: config.handoffEnabled,
    userDeletionEnabled: config.userDeletionEnabled,
    expiresIn: waitsForMultisigs ? HOUR_MS / 1000 : undefined,
  }
}

export function signInPageRoute(engine: Engine, replyWithPage: ReplyWithPage): Route {
  return {
    method: 'GET',
    // Under a prefix, the router adds the trailing slash.
    path: engine.config.pathPrefix ? '' : '/',
    handle(exchange) {
      const asked = new URL(exchange.request.url).searchParams.get('return_to')
      const returnTo = asked ? (readReturnTo(engine.config, asked) ?? false) : undefined
      return replyWithPage(exchange, { title: 'Sign in', name: 'page', config: { ...signInConfig(engine), returnTo } })
    },
  }
}
