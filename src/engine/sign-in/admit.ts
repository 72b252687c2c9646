import { AuthError } from '../../errors.ts'
import { showAccount } from '../../message/chain-names.ts'
import type { Engine } from '../core/engine.ts'
import type { Authorize } from '../core/options.ts'
import { toUser } from '../core/public-shapes.ts'
import { signupDisabled, userDisabled } from '../core/refusals.ts'
import type { ReviseRoles } from '../core/store/roles.ts'
import type { AccountRecord, Owner } from '../core/store/users.ts'
import { askChains } from '../roles/ask-chains.ts'
import { noteReading, revision } from '../roles/record.ts'
import { admitByRules, newcomer } from '../roles/roles.ts'
import { areRulesFresh, refreshRules } from '../roles/stored-rules.ts'

interface Candidate {
  proof: AccountRecord
  owner: Owner
  beforeRpc?(): Promise<void>
}

export interface Admission {
  roles: string[]
  /** For the sign-in's own transaction. */
  reviseRoles: ReviseRoles | undefined
}

/** Whether an account may come in: by bans, sign-up, the access rules and then the app's own hooks. */
export async function admit(engine: Engine, candidate: Candidate, authorize?: Authorize): Promise<Admission> {
  const [{ account }, { user, bannedAt }] = [candidate.proof, candidate.owner]
  // The transaction decides these. They are asked here so that no chain or hook hears of someone who cannot get in.
  if (bannedAt !== null) throw userDisabled()
  if (!user && !maySignUp(engine, account)) throw signupDisabled(account)
  const admission = await askRules(engine, candidate)

  for (const hook of [engine.config.authorize, authorize]) {
    if (hook && (await hook({ account, user: user ? toUser(user) : null })) !== true) {
      throw new AuthError('ACCESS_DENIED', `${showAccount(account)} is not allowed to sign in here.`)
    }
  }
  return admission
}

async function askRules(engine: Engine, { proof, owner: { user }, beforeRpc }: Candidate): Promise<Admission> {
  if (!areRulesFresh(engine)) await refreshRules(engine)
  const { config, rules } = engine
  if (!rules) return { roles: user?.grantedRoles ?? [], reviseRoles: undefined }
  const holder = user ?? newcomer(proof)
  if (rules.holdings.length > 0) await beforeRpc?.()
  const [answers = {}] = await askChains(engine, rules, [holder])
  const reading = { rules, holder, answers, dueUpTo: config.now() - config.recheckPeriod }
  try {
    return { roles: admitByRules(engine, proof.address, holder, answers).roles, reviseRoles: revision(engine, reading) }
  } catch (error) {
    // A user who is refused has lost a role, and others must hear of that.
    if (user) await noteReading(engine, user, reading)
    throw error
  }
}

export function maySignUp({ config }: Engine, account: string): boolean {
  return config.signupEnabled || config.adminAccounts.includes(account)
}
