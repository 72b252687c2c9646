import { authenticateAdmin } from '../../engine/admin/operator.ts'
import { AuthError } from '../../errors.ts'
import type { HttpContext } from '../../http/context.ts'
import { readCaller } from '../../http/exchange.ts'
import { jsonRoute, type Route } from '../../http/router.ts'
import type { AdminAccess } from '../../page-data.ts'
import type { ReplyWithPage } from './html.ts'
import { signInConfig } from './sign-in.ts'

export function consoleRoutes(http: HttpContext, replyWithPage: ReplyWithPage): Route[] {
  const { engine } = http
  return [
    {
      method: 'GET',
      path: '/admin',
      handle: (exchange) => replyWithPage(exchange, { title: 'Admin', name: 'admin', config: signInConfig(engine) }),
    },
    jsonRoute('GET', '/admin-access', async (exchange): Promise<AdminAccess> => {
      try {
        await authenticateAdmin(engine, readCaller(http, exchange))
        return { refusal: null }
      } catch (error) {
        if (error instanceof AuthError && error.status < 500) return { refusal: error.message }
        throw error
      }
    }),
  ]
}
