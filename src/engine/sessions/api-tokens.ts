import { sha256Hex } from '#digest'
import { DAY_MS } from '../../util/duration.ts'
import { createId } from '../../util/id.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import type { SessionRecord } from '../core/store/sessions.ts'
import { type Actor, requireDirectSignIn, requireRecentSignIn } from './authenticate.ts'
import { deviceOf } from './devices.ts'
import { createToken } from './session-token.ts'
import { readTokenOrigins } from './token-origins.ts'

// An approval on chain outlives a change of owners, so not every contract session can be ended by a re-check.
const CONTRACT_TOKEN_MAX_MS = 30 * DAY_MS

export async function createApiToken(
  engine: Engine,
  actor: Actor,
  input: unknown,
): Promise<{ token: string; session: SessionRecord }> {
  const { config, store } = engine
  requireDirectSignIn(actor, 'create API tokens')
  // Otherwise a script injected into a page could trade the cookie, which it cannot read, for a token that it can.
  if (actor.caller.bearerToken === undefined) requireRecentSignIn(engine, actor, 'create an API token')
  const { name, allowedOrigins, expiryDurationSeconds: seconds } = readInput('apiToken', input)

  const wantedMs = seconds === undefined ? config.jwtExpirationPeriod : (seconds ?? Number.POSITIVE_INFINITY) * 1000
  const lifeMs = actor.session.method === 'contract' ? Math.min(wantedMs, CONTRACT_TOKEN_MAX_MS) : wantedMs
  const createdAt = config.now()
  const draft = {
    ...actor.session,
    ...deviceOf(actor.caller),
    lastUsedAt: null,
    id: createId(),
    name,
    isUserCreated: 1 as const,
    allowedOrigins: allowedOrigins == null ? null : readTokenOrigins(allowedOrigins),
    createdAt,
    expiresAt: Number.isFinite(lifeMs) ? createdAt + lifeMs : null,
  }
  const token = createToken(config.secret, draft)
  const session = { ...draft, tokenHash: sha256Hex(token) }
  await store.addApiToken(session, actor.session.id)
  return { token, session }
}
