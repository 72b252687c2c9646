import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import { encodeHoldings, readHoldings } from '../roles/holdings.ts'
import { admitByRules } from '../roles/roles.ts'
import type { CheckedAttempt } from './check.ts'

/** Whether a proven account may come in, by the access rules and then by the app's own hooks. */
export async function admit(
  engine: Engine,
  { proof: { account, address }, beforeRpc }: CheckedAttempt,
  maySignUp: boolean,
  authorizeThisCall: Authorize | undefined,
): Promise<{ roles: string[]; holdings: string | null }> {
  const { config, store, rules } = engine
  if (!rules && !config.authorize && !authorizeThisCall) return { roles: [], holdings: null }

  // The transaction decides these two. They are asked here so that no chain or hook hears of someone who cannot get in.
  const user = await store.findUser({ account })
  if (!user && !maySignUp) throw signupDisabled(account)
  if (user && user.disabledAt !== null) throw userDisabled()

  const accounts = user?.accounts ?? [{ account, address }]
  const asksChains = Boolean(rules?.holdings.length)
  if (asksChains) await beforeRpc()
  const results = await readHoldings(engine, accounts)
  const { roles } = admitByRules(engine, accounts, results)

  for (const authorize of [config.authorize, authorizeThisCall]) {
    if (authorize && (await authorize({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${account} is not allowed to sign in here.`)
    }
  }
  return { roles, holdings: asksChains ? encodeHoldings(results, accounts) : null }
}
