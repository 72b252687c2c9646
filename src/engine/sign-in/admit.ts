import { AuthError } from '../../errors.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import type { AccountRecord, UserRecord } from '../core/store/users.ts'
import { encodeHoldings, readHoldings } from '../roles/holdings.ts'
import { admitByRules } from '../roles/roles.ts'

interface Hooks {
  beforeRpc?(): Promise<void>
  authorize?: Authorize | undefined
}

/**
 * Whether an account may come in: by bans, sign-up, the access rules and then the app's own hooks. Gives what the chains
 * said, for its session to keep.
 */
export async function admit(
  engine: Engine,
  { account, address }: AccountRecord,
  { beforeRpc, authorize }: Hooks = {},
): Promise<string | null> {
  const { config, rules } = engine
  // The transaction decides this. It is asked here so that no chain or hook hears of someone who cannot get in.
  const user = await findAdmissibleUser(engine, account)
  const holder = user ?? { accounts: [{ account, address }], grantedRoles: [] }
  const asksChains = Boolean(rules?.holdings.length)
  if (asksChains) await beforeRpc?.()
  const results = await readHoldings(engine, holder.accounts)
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

async function findAdmissibleUser(engine: Engine, account: string): Promise<UserRecord | undefined> {
  const { user, bannedAt } = await engine.store.findOwner(account)
  if (bannedAt !== null) throw userDisabled()
  if (!user && !maySignUp(engine, account)) throw signupDisabled(account)
  return user
}
