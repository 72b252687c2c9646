import { sha256Hex } from '#digest'
import { AuthError, quote } from '../../errors.ts'
import type { User } from '../../identity.ts'
import type { Caller } from '../core/caller.ts'
import type { Engine } from '../core/engine.ts'
import { type Input, readInput } from '../core/inputs.ts'
import { toUser } from '../core/public-shapes.ts'
import { userDisabled } from '../core/refusals.ts'
import { admitUser } from '../roles/door.ts'
import { withEnsName } from '../roles/ens-names.ts'
import { refreshPolicy } from '../roles/policy.ts'

export interface RedeemedTicket {
  account: string
  address: string
  chainId: number
  roles: string[]
  isHandedOff: boolean
  user: User
}

/** Only a refusal counts against the rate limit: one server redeems for all of its visitors, and some may send it junk. */
export async function redeemTicket(engine: Engine, caller: Caller, input: unknown): Promise<RedeemedTicket> {
  try {
    return await checkAndSpend(engine, readInput('ticket', input))
  } catch (error) {
    if (error instanceof AuthError && error.status < 500) await caller.charge?.()
    throw error
  }
}

/** A refusal spends nothing, so after an outage the ticket can be tried again. */
async function checkAndSpend(engine: Engine, given: Input<'ticket'>): Promise<RedeemedTicket> {
  const { config, store } = engine
  const ticket = await store.findTicket(sha256Hex(given.ticket))
  if (!ticket || ticket.expiresAt <= config.now()) throw ticketEnded()
  const { account, address, chainId, origin } = ticket
  const isHandedOff = ticket.isHandedOff === 1
  if (origin !== given.origin) {
    throw new AuthError('INVALID_TICKET', `The ticket is for ${origin}, and not for ${quote(given.origin)}.`)
  }
  if (isHandedOff && !given.acceptsHandoff) {
    throw new AuthError('INVALID_TICKET', 'The ticket was approved on another device. Sign where your wallet is.')
  }

  const { user, bannedAt } = await store.findOwner(account)
  if (bannedAt !== null) throw userDisabled()
  if (user?.id !== ticket.userId) throw ticketEnded()
  await refreshPolicy(engine)
  const { roles, requireKnownRoles } = await admitUser(engine, address, user)
  requireKnownRoles()
  if (!(await store.spendTicket(ticket))) throw ticketEnded()
  return { account, address, chainId, roles, isHandedOff, user: toUser(withEnsName(engine, user)) }
}

function ticketEnded(): AuthError {
  return new AuthError('INVALID_TICKET', 'The ticket is unknown, already used or expired. Sign again for a new one.')
}
