// Only key accounts link. Otherwise a Safe's removed owner could keep its user through a personal key.

import { AuthError } from '../../errors.ts'
import type { User } from '../../identity.ts'
import { showAccount } from '../../message/chain-names.ts'
import { parseAccount } from '../../verify/families.ts'
import { checkOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { readInput } from '../core/inputs.ts'
import { toUser } from '../core/public-shapes.ts'
import { compareAccess } from '../roles/decide.ts'
import { recheckRoles } from '../roles/door.ts'
import { withEnsName } from '../roles/ens-names.ts'
import { withoutAccount } from '../roles/record.ts'
import { type Actor, requireDirectSignIn, requireRecentSignIn } from '../sessions/authenticate.ts'
import { type IssuedChallenge, issueChallenge } from '../sign-in/attempts.ts'
import { checkSignedAttempt } from '../sign-in/check.ts'
import { checkOwnUnlinking } from './lock-out.ts'
import { noteMove, prepareMoveCheck } from './move.ts'

export async function createLinkChallenge(engine: Engine, actor: Actor, input: unknown): Promise<IssuedChallenge> {
  checkMayChangeAccounts(engine, actor)
  checkOrigin(engine, actor.caller, 'bearer')
  const { id, account } = actor.session
  const request = readInput('linkChallenge', input)
  const action = request.move
    ? `Delete this wallet's own user here for good, with its profile, sessions and API tokens, and move the wallet`
    : 'Link this wallet'
  const statement = `${action} to the account ${showAccount(account)}. Its owner will share this wallet's user and roles here. Sign only if that is you.`
  const challenge = await issueChallenge(engine, actor.caller, { kind: 'link', value: id }, request, statement)
  if (request.move) await noteMove(engine, request.address, challenge)
  return challenge
}

export async function linkAccount(engine: Engine, actor: Actor, input: unknown): Promise<User> {
  const { caller, session } = actor
  checkMayChangeAccounts(engine, actor)
  const { message, signature } = readInput('link', input)
  await caller.charge?.()
  // With no chains, no contract can answer.
  const { fields, proof } = await checkSignedAttempt(
    engine,
    caller,
    { message, signature, kind: 'link', bindings: [session.id] },
    new Map(),
  ).catch((error: unknown) => {
    if (!(error instanceof AuthError) || !['INVALID_SIGNATURE', 'RPC_NOT_CONFIGURED'].includes(error.code)) throw error
    throw new AuthError(
      'INVALID_SIGNATURE',
      "The signature was not made by that address's key. A smart account cannot be linked.",
    )
  })
  const link = { ...proof, nonce: fields.nonce, message, signature, blockNumber: null, at: engine.config.now() }
  const user = await engine.store.linkAccount(link, session, {
    checkMove: await prepareMoveCheck(engine, proof.account, fields.nonce),
    compare: (before, after) => compareAccess(engine.rules, before, after),
  })
  await recheckRoles(engine, user)
  return toUser(withEnsName(engine, user))
}

export async function unlinkAccount(engine: Engine, actor: Actor, name: string): Promise<User> {
  checkMayChangeAccounts(engine, actor)
  const { account } = parseAccount(name)
  await checkOwnUnlinking(engine, actor, account)
  const user = await engine.store.unlinkAccount(account, actor.session, withoutAccount, engine.config.now())
  await recheckRoles(engine, user)
  return toUser(user)
}

function checkMayChangeAccounts(engine: Engine, actor: Actor): void {
  requireDirectSignIn(actor, 'change accounts')
  if (actor.session.method !== 'key')
    throw new AuthError('ACCESS_DENIED', 'A smart account cannot link or unlink wallets.')
  requireRecentSignIn(engine, actor, 'link or unlink a wallet')
}
