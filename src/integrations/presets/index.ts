import type { Auth } from '../../http/auth.ts'
import { deferHandler } from '../../http/create-auth.ts'
import { createHandler, type Handler } from '../../http/router.ts'
import { PRESET_ROUTES, type PresetName } from './routes.ts'

/** The routes of AppKit's Express recipe: `/nonce`, `/verify`, `/session` and `/signout`, wherever you mount them. */
export function appKitPreset(auth: Auth): Handler {
  return createPreset(auth, 'appkit')
}

/** The routes that Scaffold-ETH 2 calls under `/api/siwe`: `/nonce`, `/verify` and `/session`. */
export function scaffoldEthPreset(auth: Auth): Handler {
  return createPreset(auth, 'scaffold-eth')
}

function createPreset(auth: Auth, name: PresetName): Handler {
  const lastSegment = ({ url }: Request): string => `/${new URL(url).pathname.replace(/\/$/, '').split('/').at(-1)}`
  return deferHandler(auth, (http) => createHandler(http, PRESET_ROUTES[name](http), lastSegment))
}
