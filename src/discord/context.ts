// Discord roles that follow a user's own. The server is the bot, and only ever calls Discord's REST API.
//
// A member connects a Discord account (connect.ts), and an admin maps our roles to the guild's (admin.ts). Whatever
// changes a user's access marks their account in its own transaction. sync.ts takes the marked accounts in turn, and
// update.ts brings each up to date. The server imports only routes.ts, which loads the rest if Discord is set up.
import type { Engine } from '../engine/core/engine.ts'
import type { DiscordApi, DiscordSettings } from './api.ts'
import type { Hierarchy } from './hierarchy.ts'

export interface Bot {
  readonly engine: Engine
  readonly settings: DiscordSettings
  readonly api: DiscordApi
  readonly hierarchy: Hierarchy
}

export interface Discord extends Bot {
  /** Makes the sync poll now. */
  wake(): void
}

export const redirectUri = ({ config }: Engine): string => `${config.baseUrl}/discord/callback`
