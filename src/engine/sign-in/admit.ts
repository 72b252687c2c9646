import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import { askAfresh, encodeAnswers } from '../roles/holdings.ts'
import { admitByRules } from '../roles/roles.ts'
import type { Checked } from './check.ts'

/** Whether a proven account may come in, by the access rules and then by the app's own hooks. */
export async function admit(
  engine: Engine,
  { proof: { account, address }, beforeRpc }: Checked,
  maySignUp: boolean,
  authorizeThisCall: Authorize | undefined,
): Promise<{ roles: string[]; holdings: string | null }> {
  const { config, records, rules } = engine
  if (!rules && !config.authorize && !authorizeThisCall) return { roles: [], holdings: null }

  // The transaction decides these two. They are asked here so that no chain or hook hears of someone who cannot get in.
  const user = await records.findUser({ account })
  if (!user && !maySignUp) throw signupDisabled(account)
  if (user && user.disabledAt !== null) throw userDisabled()

  const accounts = user?.accounts ?? [{ account, address }]
  const asksChains = Boolean(rules?.holdings.length)
  if (asksChains) await beforeRpc()
  const answers = await askAfresh(engine, accounts)
  const { roles } = admitByRules(engine, accounts, answers)

  for (const authorize of [config.authorize, authorizeThisCall]) {
    if (authorize && (await authorize({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${account} is not allowed to sign in here.`)
    }
  }
  return { roles, holdings: asksChains ? encodeAnswers(answers, accounts) : null }
}
