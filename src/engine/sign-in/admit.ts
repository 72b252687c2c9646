import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import type { AccountRecord, Owner } from '../core/store/users.ts'
import { encodeHoldings, readHoldings } from '../roles/holdings.ts'
import { admitByRules } from '../roles/roles.ts'

interface Candidate {
  proof: AccountRecord
  owner: Owner
  beforeRpc?(): Promise<void>
}

/**
 * Whether an account may come in: by bans, sign-up, the access rules and then the app's own hooks. Gives what the chains
 * said, for its session to keep.
 */
export async function admit(
  engine: Engine,
  { proof, owner, beforeRpc }: Candidate,
  authorize?: Authorize,
): Promise<string | null> {
  const { config, rules } = engine
  const [{ account, address }, { user, bannedAt }] = [proof, owner]
  // The transaction decides these. They are asked here so that no chain or hook hears of someone who cannot get in.
  if (bannedAt !== null) throw userDisabled()
  if (!user && !maySignUp(engine, account)) throw signupDisabled(account)
  const holder = user ?? { accounts: [{ account, address }], grantedRoles: [] }
  const asksChains = Boolean(rules?.holdings.length)
  if (asksChains) await beforeRpc?.()
  const results = asksChains ? await readHoldings(engine, holder.accounts) : {}
  admitByRules(engine, address, holder, results)

  for (const hook of [config.authorize, authorize]) {
    if (hook && (await hook({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${account} is not allowed to sign in here.`)
    }
  }
  return asksChains ? encodeHoldings(results, holder.accounts) : null
}

export function maySignUp({ config }: Engine, account: string): boolean {
  return config.signupEnabled || config.adminAccounts.includes(account)
}
