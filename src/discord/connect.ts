// A member's trip to Discord and back, by OAuth2, and the end of a connection.
import { sha256Hex } from '#digest'
import { type Actor, refuseApiToken, requireDirectSignIn } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import { MINUTE_MS } from '../util/duration.ts'
import { randomHex } from '../util/random.ts'
import { AUTHORIZE_URL } from './api.ts'
import { type Discord, redirectUri } from './context.ts'

const STATE_LIFE_MS = 10 * MINUTE_MS

/** With the session in it, a state is unknown to any other. */
const hashOf = ({ session }: Actor, state: string): string => sha256Hex(`discord ${session.id} ${state}`)

/** Resolves to where the member must go. */
export async function beginConnection({ engine, settings }: Discord, actor: Actor): Promise<string> {
  refuseApiToken(actor, 'connect Discord')
  await actor.caller.charge?.()
  const state = randomHex()
  const expiresAt = engine.config.now() + STATE_LIFE_MS
  await engine.store.changeArtifacts({ puts: [{ idHash: hashOf(actor, state), payload: '{}', expiresAt }] })
  const query = new URLSearchParams({
    client_id: settings.clientId,
    response_type: 'code',
    scope: 'identify',
    redirect_uri: redirectUri(engine),
    state,
    // Any site can link here, so Discord must always ask.
    prompt: 'consent',
  })
  return `${AUTHORIZE_URL}?${query}`
}

export async function finishConnection(discord: Discord, actor: Actor, query: URLSearchParams): Promise<void> {
  const { config, store } = discord.engine
  const idHash = hashOf(actor, query.get('state') ?? '')
  const state = await store.findArtifact(idHash)
  const spend = { idHash, at: config.now() }
  if (!state || state.expiresAt <= spend.at || !(await store.changeArtifacts({ spend }))) {
    throw new AuthError('BAD_REQUEST', 'That try has ended, or was started in another browser. Connect again here.')
  }
  const code = query.get('code')
  if (!code) throw new AuthError('ACCESS_DENIED', 'Nothing was connected, since it was not allowed at Discord.')
  const user = await discord.api.identify(code, redirectUri(discord.engine))
  if (!user) throw new AuthError('BAD_REQUEST', 'Discord did not confirm who you are. Connect again.')
  await store.connectDiscord(actor.session, { discordId: user.id, name: user.username }, config.now())
  discord.wake()
}

export async function disconnect({ engine, wake }: Discord, actor: Actor): Promise<void> {
  // Otherwise a phished hand-off could replace a connection in two steps.
  requireDirectSignIn(actor, 'disconnect Discord')
  if (!(await engine.store.disconnectDiscord(actor.session, engine.config.now())))
    throw new AuthError('NOT_FOUND', 'You have no Discord account connected.')
  wake()
}
