// Who can get in, in plain words, for the log, `doctor` and the console.
import { describeLack } from '../../access/evaluate.ts'
import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import { familyOfAccount } from '../../verify/families.ts'
import type { Engine } from '../core/engine.ts'
import type { AccountRecord } from '../core/store/users.ts'
import { findRoleSlips } from '../roles/in-use.ts'
import { admit } from '../sign-in/admit.ts'
import { checkFamilyEnabled } from '../sign-in/attempts.ts'

export function describeAdmission({ config, rules }: Engine): string {
  const who = config.signupEnabled ? 'Any wallet' : 'Only a registered user or an admin'
  const condition = rules.required === undefined ? undefined : rules.roles.get(rules.required)
  if (!condition)
    return `${who} can sign in: sign-up is ${config.signupEnabled ? 'open' : 'closed'}, and no role is required.`
  const takes = describeLack(condition, { accounts: [], holds: () => false })
  return `${who} can sign in if it has the role "${rules.required}", which takes ${takes}, or a grant.`
}

export function findAdmissionWarnings({ config, rules }: Engine): string[] {
  if (config.signupEnabled || rules.required === undefined) return []
  return [
    `The role "${rules.required}" is required, but sign-up is closed, so those who have it are refused unless they are ` +
      'registered. Set AUTH_SIGNUP_ENABLED=true to let the role alone decide.',
  ]
}

/** What an operator should hear after letting in an account with these roles. */
export async function findGrantWarnings(
  engine: Engine,
  account: AccountRecord | undefined,
  roles: readonly string[] = [],
): Promise<string[]> {
  const refusal = account && (await findRefusal(engine, account))
  return [...(await findRoleSlips(engine, roles)), ...(refusal ? [refusal] : [])]
}

/** Why a sign-in by this account would be refused right now, if it would. */
export async function findRefusal(engine: Engine, account: AccountRecord): Promise<string | undefined> {
  try {
    checkFamilyEnabled(engine, familyOfAccount(account.account))
    await admit(engine, { proof: account, owner: await engine.store.findOwner(account.account) })
    return undefined
  } catch (error) {
    if (!(error instanceof AuthError)) throw error
    return `${showAccount(account.account)} would still be refused. ${error.code === 'USER_DISABLED' ? 'It is banned.' : error.message}`
  }
}
