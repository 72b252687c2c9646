// Who may do the operator's work. Every admin operation takes an `Operator`, and so is audited with its name.

import { sha256Hex } from '#digest'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { type Caller, checkOwnOrigin } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import type { Stamp } from '../core/store/audit.ts'
import { refreshPolicy } from '../roles/policy.ts'
import { type Actor, authenticate, requireDirectSignIn } from '../sessions/authenticate.ts'

export interface Operator {
  engine: Engine
  /** As the audit trail names them. */
  name: string
  /** The admin's session, or how they came without one. */
  by: Actor | 'key' | 'process'
}

export const ADMIN_KEY_PREFIX = 'wgadmin_'

export async function authenticateAdmin(engine: Engine, caller: Caller): Promise<Operator> {
  const { bearerToken } = caller
  if (bearerToken?.startsWith(ADMIN_KEY_PREFIX)) {
    const key = await engine.store.findAdminKey(sha256Hex(bearerToken))
    if (!key) throw new AuthError('AUTHENTICATION_TOKEN_ERROR', 'The admin key is not known, or was revoked.')
    await refreshPolicy(engine)
    return { engine, name: `admin key ${key.id}`, by: 'key' }
  }
  const actor = await authenticate(engine, caller)
  if (bearerToken === undefined) checkOwnOrigin(engine, caller)
  return requireAdmin(engine, actor)
}

export function requireAdmin(engine: Engine, actor: Actor): Operator {
  const { account } = actor.session
  // The session's own account decides, so that linking an admin's wallet makes no other wallet an admin.
  if (!engine.config.adminAccounts.includes(account)) {
    throw new AuthError('ACCESS_DENIED', `${showAccount(account)} is not an admin. Admins are named in ADMIN_ACCOUNTS.`)
  }
  requireDirectSignIn(actor, 'act as an admin')
  return { engine, name: account, by: actor }
}

/** Whoever can run a command, or the app's own code. */
export function processOperator(engine: Engine): Operator {
  return { engine, name: 'operator', by: 'process' }
}

export function stampOf({ engine, name }: Operator): Stamp {
  return { at: engine.config.now(), actor: name }
}
