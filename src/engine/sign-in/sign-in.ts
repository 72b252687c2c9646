import { sha256Hex } from '#digest'
import type { Identity } from '../../identity.ts'
import { createId } from '../../util/id.ts'
import type { Caller } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { nonceMismatch } from '../core/refusals.ts'
import type { HandoffRecord } from '../core/store/handoffs.ts'
import type { SessionRecord, SignedIn } from '../core/store/sessions.ts'
import { withEnsName } from '../roles/ens-names.ts'
import { toIdentity } from '../sessions/authenticate.ts'
import { deviceOf } from '../sessions/devices.ts'
import { createToken } from '../sessions/session-token.ts'
import { admit, maySignUp } from './admit.ts'
import { findLiveAttempt } from './attempts.ts'
import { checkSignedAttempt, type SignedAttempt } from './check.ts'

export interface NewSession extends SignedIn {
  token: string
  roles: string[]
}

/** The one path to a session. */
export async function signIn(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  authorize?: Authorize,
): Promise<NewSession> {
  await caller.charge?.()
  return redeem(engine, caller, signedAttempt, { authorize })
}

/** Signs in with a challenge that is named by its nonce, as GraphQL does. */
export async function solveChallenge(
  engine: Engine,
  caller: Caller,
  { nonce, signature, secret }: { nonce: string; signature: string; secret?: string | null },
): Promise<NewSession> {
  await caller.charge?.()
  const attempt = await findLiveAttempt(engine, nonce)
  const { kind, message } = attempt
  if (kind !== 'graphql' || message === null) throw nonceMismatch()
  return redeem(engine, caller, { message, signature, kind, attempt, bindings: secret ? [secret] : [] })
}

/** `signIn`, for a caller that has been counted against the rate limit already. */
export async function redeem(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  { authorize, handoff }: { authorize?: Authorize | undefined; handoff?: HandoffRecord } = {},
): Promise<NewSession> {
  const { config, store } = engine
  const checked = await checkSignedAttempt(engine, caller, signedAttempt)
  const { fields, proof, owner } = checked
  const { account, address, method } = proof
  const { roles, reviseRoles } = await admit(engine, checked, authorize)

  const at = config.now()
  const expiresAt = at + config.jwtExpirationPeriod
  const id = createId()
  let token = ''
  const createSession = (userId: string): SessionRecord => {
    token = createToken(config.secret, { id, userId, createdAt: at, expiresAt })
    return {
      id,
      tokenHash: sha256Hex(token),
      userId,
      account,
      address,
      chainId: fields.chainId,
      method,
      name: null,
      isUserCreated: 0,
      allowedOrigins: null,
      proofId: method === 'contract' ? id : null,
      createdAt: at,
      expiresAt,
      revokedAt: null,
      isHandedOff: handoff ? 1 : 0,
      ...deviceOf(caller),
      lastUsedAt: at,
    }
  }
  const { user, session } = await store.redeemAttempt({
    nonce: fields.nonce,
    message: signedAttempt.message,
    signature: signedAttempt.signature,
    blockNumber: proof.blockNumber ?? null,
    account,
    address,
    at,
    owner,
    newUserId: maySignUp(engine, account) ? createId() : undefined,
    replacesTokenHashes: (handoff ?? signedAttempt).kind === 'cookie' ? (caller.cookieTokens ?? []).map(sha256Hex) : [],
    handoffId: handoff?.id,
    reviseRoles,
    createSession,
  })
  engine.signIns++
  engine.onSignIn?.(method)
  return { user: withEnsName(engine, user), session, token, roles }
}

/** A new session as bearer mode gives it. */
export function withToken(created: NewSession): Identity & { token: string } {
  return { ...toIdentity(created), token: created.token }
}
