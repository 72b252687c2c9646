// An admin's own session must not shut her out, since only the command line could then let her in again.
import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { UserChanges } from '../core/store/members.ts'
import type { Holder } from '../roles/decide.ts'
import { admitByAnswers, newcomer } from '../roles/door.ts'
import { readOne } from '../roles/read.ts'
import type { Actor } from '../sessions/authenticate.ts'

export async function checkOwnChanges(engine: Engine, actor: Actor, changes: UserChanges): Promise<void> {
  if (changes.isDisabled) throw new AuthError('BAD_REQUEST', 'You cannot ban yourself, since that would shut you out.')
  const { user } = actor
  const grantedRoles = changes.regrant?.(user.grantedRoles) ?? user.grantedRoles
  if (user.grantedRoles.some((role) => role === engine.rules.required && !grantedRoles.includes(role)))
    await checkStillAdmitted(engine, actor, { ...user, grantedRoles }, 'Taking back your own role')
}

/** An admin may sign up again, but has only her one wallet then, and no grant. */
export function checkOwnDeletion(engine: Engine, actor: Actor): Promise<void> {
  return checkStillAdmitted(engine, actor, newcomer(actor.session), 'Deleting your own user')
}

export async function checkOwnUnlinking(engine: Engine, actor: Actor, account: string): Promise<void> {
  const { user, session } = actor
  const accounts = user.accounts.filter((own) => own.account !== account)
  // The store refuses these, and says why.
  if (accounts.length === 0 || accounts.length === user.accounts.length) return
  const after = account === session.account ? newcomer(session) : { ...user, accounts }
  await checkStillAdmitted(engine, actor, after, 'Unlinking this wallet')
}

async function checkStillAdmitted(engine: Engine, { session }: Actor, after: Holder, change: string): Promise<void> {
  const { config, rules } = engine
  const { required } = rules
  if (!config.adminAccounts.includes(session.account)) return
  if (required === undefined || after.grantedRoles.includes(required)) return
  try {
    const answers = await readOne(engine, rules.holdings, { accounts: after.accounts, known: {} })
    admitByAnswers(engine, rules, session.address, after, answers)
  } catch (error) {
    if (!(error instanceof AuthError)) throw error
    if (error.code !== 'ACCESS_DENIED')
      throw new AuthError(error.code, `${change} might shut you out. ${error.message}`)
    throw new AuthError('BAD_REQUEST', `${change} would shut you out, since admins need the role "${required}" too.`)
  }
}
