// A model app, which keeps a login until it is sent a logout, and a model receiver of webhooks.
import { decodeJwt } from 'jose'
import type { Network } from './network.ts'

export const APP_ROLE = 'member'
export const LOGOUT_URI = 'https://app.invalid/logout'

export function createApps(network: Network) {
  const apps = {
    downUntil: 0,
    /** The ids of the logins that the app was told to end. */
    loggedOut: new Set<string>(),
    /** The audit row that each webhook told of, by the webhook's id. A repeat has the same id. */
    webhooks: new Map<string, number>(),
  }

  function receive(host: string, note: (body: string, headers: Headers) => void) {
    network.hosts.set(host, ({ body, headers }) => {
      if (Date.now() < apps.downUntil) return { status: 503 }
      note(body, headers)
      return { status: 204 }
    })
  }
  receive('app.invalid', (body) => apps.loggedOut.add(decodeJwt(new URLSearchParams(body).get('logout_token')).sid))
  receive('hooks.invalid', (body, headers) => apps.webhooks.set(headers.get('webhook-id'), JSON.parse(body).data.id))
  return apps
}
