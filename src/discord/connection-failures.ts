// A wrong client secret shows only when a member connects. The member cannot mend that, so it is noted for the console.
import type { APIUser } from 'discord-api-types/v10'
import { sha256Hex } from '#digest'
import { AuthError } from '../errors.ts'
import { DAY_MS } from '../util/duration.ts'
import { isDiscordFailure } from './api.ts'
import { type Bot, redirectUri } from './context.ts'

/** With the settings in it, a note does not outlast their repair. */
const noteHash = ({ settings: { clientId, clientSecret, apiUrl } }: Bot): string =>
  sha256Hex(`discord-failure ${clientId} ${clientSecret} ${apiUrl}`)

/** As `api.identify`, but what it throws is for a member to read. */
export async function identifyMember(bot: Bot, code: string): Promise<APIUser | undefined> {
  const { config, store } = bot.engine
  const idHash = noteHash(bot)
  if (await store.findArtifact(idHash)) await store.changeArtifacts({ deletes: [idHash] })
  try {
    return await bot.api.identify(code, redirectUri(bot.engine))
  } catch (error) {
    if (!isDiscordFailure(error)) throw error
    config.onError(error)
    await store.changeArtifacts({ puts: [{ idHash, payload: error.message, expiresAt: config.now() + 7 * DAY_MS }] })
    throw new AuthError(
      'DISCORD_UNAVAILABLE',
      'Discord could not be connected just now. Try again later, and tell an admin if it keeps happening.',
      { retryAfterSeconds: error.retryAfterSeconds },
    )
  }
}

export async function findConnectionWarnings(bot: Bot): Promise<string[]> {
  const note = await bot.engine.store.findArtifact(noteHash(bot))
  return note ? [`The last member who tried could not connect. ${note.payload}`] : []
}
