import { sha256Hex } from '#digest'
import type { Identity } from '../../identity.ts'
import { createId } from '../../util/id.ts'
import type { Caller } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { nonceMismatch } from '../core/refusals.ts'
import type { Grant } from '../core/store/attempts.ts'
import type { HandoffRecord } from '../core/store/handoffs.ts'
import type { SessionRecord, SignedIn } from '../core/store/sessions.ts'
import type { UserRecord } from '../core/store/users.ts'
import { withEnsName } from '../roles/ens-names.ts'
import { toIdentity } from '../sessions/authenticate.ts'
import { deviceOf } from '../sessions/devices.ts'
import { createToken } from '../sessions/session-token.ts'
import { admit, maySignUp } from './admit.ts'
import { findLiveAttempt } from './attempts.ts'
import { type CheckedAttempt, checkSignedAttempt, type SignedAttempt } from './check.ts'

export interface NewSession extends SignedIn {
  token: string
  roles: string[]
}

interface SignInOptions {
  authorize?: Authorize | undefined
  handoff?: HandoffRecord | undefined
}

/** Who has passed every check, and when. */
interface Entry extends Pick<CheckedAttempt, 'proof' | 'fields'> {
  userId: string
  at: number
}

/** The one path to a session. */
export async function signIn(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  authorize?: Authorize,
): Promise<NewSession> {
  await caller.charge?.()
  return openSession(engine, caller, signedAttempt, { authorize })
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
  return openSession(engine, caller, { message, signature, kind, attempt, bindings: secret ? [secret] : [] })
}

/** `signIn`, for a caller that has been counted against the rate limit already. */
export async function openSession(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  options: SignInOptions = {},
): Promise<NewSession> {
  const { config } = engine
  const { user, given, roles } = await redeem(
    engine,
    caller,
    signedAttempt,
    options,
    ({ userId, proof, fields, at }) => {
      const [id, expiresAt] = [createId(), at + config.jwtExpirationPeriod]
      const token = createToken(config.secret, { id, userId, createdAt: at, expiresAt })
      const session: SessionRecord = {
        id,
        tokenHash: sha256Hex(token),
        userId,
        account: proof.account,
        address: proof.address,
        chainId: fields.chainId,
        method: proof.method,
        name: null,
        isUserCreated: 0,
        allowedOrigins: null,
        proofId: proof.method === 'contract' ? id : null,
        createdAt: at,
        expiresAt,
        revokedAt: null,
        isHandedOff: options.handoff ? 1 : 0,
        ...deviceOf(caller),
        lastUsedAt: at,
      }
      return { session, token }
    },
  )
  return { user: withEnsName(engine, user), session: given.session, token: given.token, roles }
}

/** Every check, and then the one transaction, in which `grant` makes a session or a ticket. */
export async function redeem<Given extends Grant>(
  engine: Engine,
  caller: Caller,
  signedAttempt: SignedAttempt,
  { authorize, handoff }: SignInOptions,
  grant: (entry: Entry) => Given,
): Promise<{ user: UserRecord; given: Given; roles: string[] }> {
  const checked = await checkSignedAttempt(engine, caller, signedAttempt)
  const { fields, proof, owner } = checked
  const { roles, reviseRoles } = await admit(engine, checked, authorize)

  const at = engine.config.now()
  const { user, given } = await engine.store.redeemAttempt({
    nonce: fields.nonce,
    message: signedAttempt.message,
    signature: signedAttempt.signature,
    blockNumber: proof.blockNumber ?? null,
    account: proof.account,
    address: proof.address,
    at,
    owner,
    newUserId: maySignUp(engine, proof.account) ? createId() : undefined,
    replacesTokenHashes: (handoff ?? signedAttempt).kind === 'cookie' ? (caller.cookieTokens ?? []).map(sha256Hex) : [],
    handoffId: handoff?.id,
    reviseRoles,
    grant: (userId) => grant({ userId, proof, fields, at }),
  })
  engine.signIns++
  engine.onSignIn?.(proof.method)
  return { user, given, roles }
}

/** A new session as bearer mode gives it. */
export function withToken(created: NewSession): Identity & { token: string } {
  return { ...toIdentity(created), token: created.token }
}
