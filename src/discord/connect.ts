// A member's trip to Discord and back, by OAuth2, and the end of a connection.
import { sha256Hex } from '#digest'
import type { Engine } from '../engine/core/engine.ts'
import { type Actor, refuseApiToken, requireDirectSignIn } from '../engine/sessions/authenticate.ts'
import { AuthError } from '../errors.ts'
import { MINUTE_MS } from '../util/duration.ts'
import { randomHex } from '../util/random.ts'
import { AUTHORIZE_URL } from './api.ts'
import { identifyMember } from './connection-failures.ts'
import { type Discord, redirectUri } from './context.ts'

interface Move {
  discordId: string
  name: string
}

const STEP_LIFE_MS = 10 * MINUTE_MS

// With the session in it, a step is unknown to any other.
const stateHash = ({ session }: Actor, state: string): string => sha256Hex(`discord ${session.id} ${state}`)
const moveHash = ({ session }: Actor, id: string): string => sha256Hex(`discord-move ${session.id} ${id}`)

const moveEnded = (): AuthError =>
  new AuthError(
    'NOT_FOUND',
    'It was answered already, or was asked too long ago. If the Discord account is not yours yet, connect it again.',
  )

/** Resolves to where the member must go. */
export async function beginConnection({ engine, settings }: Discord, actor: Actor): Promise<string> {
  refuseApiToken(actor, 'connect Discord')
  await actor.caller.charge?.()
  const state = randomHex()
  await keep(engine, stateHash(actor, state), {})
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

/** If another user has the Discord account, nothing changes yet, and it resolves to the id of a move to confirm. */
export async function finishConnection(
  discord: Discord,
  actor: Actor,
  query: URLSearchParams,
): Promise<string | undefined> {
  const { engine } = discord
  if (!(await spend(engine, stateHash(actor, query.get('state') ?? '')))) {
    throw new AuthError('BAD_REQUEST', 'That try has ended, or was started in another browser. Connect again here.')
  }
  const code = query.get('code')
  if (!code) throw new AuthError('ACCESS_DENIED', 'Nothing was connected, since it was not allowed at Discord.')
  const user = await identifyMember(discord, code)
  if (!user) throw new AuthError('BAD_REQUEST', 'Discord did not confirm who you are. Connect again.')
  const account = { discordId: user.id, name: user.username }
  if (await engine.store.connectDiscord(actor.session, account, engine.config.now())) return void discord.wake()
  const id = randomHex()
  await keep(engine, moveHash(actor, id), account)
  return id
}

export async function showMove({ engine }: Discord, actor: Actor, id: string): Promise<{ name: string }> {
  const move = await find<Move>(engine, moveHash(actor, id))
  if (!move) throw moveEnded()
  return { name: move.name }
}

export async function confirmMove({ engine, wake }: Discord, actor: Actor, id: string): Promise<void> {
  const move = await spend<Move>(engine, moveHash(actor, id))
  if (!move) throw moveEnded()
  await engine.store.connectDiscord(actor.session, { ...move, move: true }, engine.config.now())
  wake()
}

export async function disconnect({ engine, wake }: Discord, actor: Actor): Promise<void> {
  // Otherwise a phished hand-off could replace a connection in two steps.
  requireDirectSignIn(actor, 'disconnect Discord')
  if (!(await engine.store.disconnectDiscord(actor.session, engine.config.now())))
    throw new AuthError('NOT_FOUND', 'You have no Discord account connected.')
  wake()
}

async function keep({ config, store }: Engine, idHash: string, step: object): Promise<void> {
  await store.changeArtifacts({
    puts: [{ idHash, payload: JSON.stringify(step), expiresAt: config.now() + STEP_LIFE_MS }],
  })
}

async function find<Step>({ config, store }: Engine, idHash: string): Promise<Step | undefined> {
  const found = await store.findArtifact(idHash)
  return found && found.expiresAt > config.now() ? JSON.parse(found.payload) : undefined
}

/** Only one caller gets it. */
async function spend<Step>(engine: Engine, idHash: string): Promise<Step | undefined> {
  const step = await find<Step>(engine, idHash)
  const changes = { spend: { idHash, at: engine.config.now() }, deletes: [idHash] }
  return step && (await engine.store.changeArtifacts(changes)) ? step : undefined
}
