import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import type { UserRecord } from '../core/store/users.ts'
import { encodeHoldings, readHoldings } from '../roles/holdings.ts'
import { admitByRules } from '../roles/roles.ts'
import type { CheckedAttempt } from './check.ts'

/** Whether a proven account may come in, by the access rules and then by the app's own hooks. */
export async function admit(
  engine: Engine,
  { proof: { account, address }, beforeRpc }: CheckedAttempt,
  authorizeThisCall: Authorize | undefined,
): Promise<{ roles: string[]; holdings: string | null }> {
  const { config, rules } = engine
  if (!rules && !config.authorize && !authorizeThisCall) return { roles: [], holdings: null }

  // The transaction decides this. It is asked here so that no chain or hook hears of someone who cannot get in.
  const user = await findAdmissibleUser(engine, account)
  const accounts = user?.accounts ?? [{ account, address }]
  const asksChains = Boolean(rules?.holdings.length)
  if (asksChains) await beforeRpc()
  const results = await readHoldings(engine, accounts)
  const { roles } = admitByRules(engine, address, accounts, results)

  for (const authorize of [config.authorize, authorizeThisCall]) {
    if (authorize && (await authorize({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${account} is not allowed to sign in here.`)
    }
  }
  return { roles, holdings: asksChains ? encodeHoldings(results, accounts) : null }
}

export function maySignUp({ config }: Engine, account: string): boolean {
  return config.signupEnabled || config.adminAccounts.includes(account)
}

/** The account's user, if it has one. Throws if it is disabled, or if there is none and sign-up is closed. */
export async function findAdmissibleUser(engine: Engine, account: string): Promise<UserRecord | undefined> {
  const user = await engine.store.findUser({ account })
  if (!user && !maySignUp(engine, account)) throw signupDisabled(account)
  if (user && user.disabledAt !== null) throw userDisabled()
  return user
}
