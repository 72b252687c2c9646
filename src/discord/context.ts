// Discord roles that follow a user's own. The server is the bot, and only ever calls Discord's REST API.
//
// A member connects a Discord account (connect.ts), and an admin maps our roles to the guild's (admin.ts). Whatever
// changes a user's roles queues "bring this Discord account up to date" in its own transaction, and sync.ts delivers
// that through the outbox. The server imports only routes.ts, which loads the rest if Discord is set up.
import type { Engine } from '../engine/core/engine.ts'
import type { DiscordApi, DiscordSettings } from './api.ts'

export interface Discord {
  readonly engine: Engine
  readonly settings: DiscordSettings
  readonly api: DiscordApi
  /** Makes the outbox look now. */
  wake(): void
}

export const AUTHORIZE_URL = 'https://discord.com/oauth2/authorize'

export const redirectUri = ({ config }: Engine): string => `${config.baseUrl}/discord/callback`
