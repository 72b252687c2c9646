import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import type { AccountRecord, Owner } from '../core/store/users.ts'
import { type Admission, admitSigner } from '../roles/door.ts'
import { isPolicyFresh, refreshPolicy } from '../roles/policy.ts'

interface Candidate {
  proof: AccountRecord
  owner: Owner
  beforeRpc?(): Promise<void>
}

/** Whether an account may come in: by bans, sign-up, the access rules and then the app's own hooks. */
export async function admit(engine: Engine, candidate: Candidate, authorize?: Authorize): Promise<Admission> {
  const [{ account }, { user, bannedAt }] = [candidate.proof, candidate.owner]
  // The transaction decides these. They are asked here so that no chain or hook hears of someone who cannot get in.
  if (bannedAt !== null) throw userDisabled()
  if (!user && !maySignUp(engine, account)) throw signupDisabled(account)
  if (!isPolicyFresh(engine)) await refreshPolicy(engine)
  if (engine.rules.holdings.length > 0) await candidate.beforeRpc?.()
  const admission = await admitSigner(engine, candidate.proof, user)

  for (const hook of [engine.config.authorize, authorize]) {
    if (hook && (await hook({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${showAccount(account)} is not allowed to sign in here.`)
    }
  }
  return admission
}

export function maySignUp({ config }: Engine, account: string): boolean {
  return config.signupEnabled || config.adminAccounts.includes(account)
}
